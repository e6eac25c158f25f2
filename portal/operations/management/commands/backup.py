from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError
from django.template.defaultfilters import filesizeformat

from portal import commands
from portal.accounts import audit
from portal.accounts.models import Action
from portal.database import is_current
from portal.operations.backups.writing import back_up
from portal.operations.models import Backup


class Command(commands.Command):
    help = "Back up the database, originals, models and keys. The portal may be running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR", help="new or empty")
        parser.add_argument(
            "--link-from",
            type=Path,
            metavar="EARLIER",
            help="share unchanged files with this backup, by hard links",
        )
        parser.add_argument(
            "--database-only", action="store_true", help="for moving to another database"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        folder = options["folder"].resolve()
        manifest = back_up(folder, options["database_only"], options["link_from"])
        size = sum((folder / name).stat().st_size for name in manifest.files)
        if is_current():  # A backup does not migrate, so that it can come before an upgrade.
            audit.witness(Action.BACKUP, f"made in {folder}")
            if not manifest.database_only:
                Backup.objects.create(folder=folder, size=size, problems=len(manifest.problems))
        self.stdout.write(f"Backed up to {folder}: {filesizeformat(size)}".replace("\xa0", " "))
        for problem in manifest.problems:
            self.stdout.write(problem)
        if manifest.problems:
            raise CommandError("the backup holds all else; keep the earlier ones, for these files")
