from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError

from portal import commands
from portal.operations.backups import restoring


class Command(commands.Command):
    help = "Check a backup, and fill an empty home and database from it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR")
        parser.add_argument("--check", action="store_true", help="only check it")

    def handle(self, *args: Any, **options: Any) -> None:
        folder = options["folder"]
        if options["check"]:
            manifest = restoring.check(folder)
            self.stdout.write(f"The backup of {manifest.made} is as it was written.")
            problems = manifest.problems
        else:
            problems = restoring.restore(folder)
            self.stdout.write(f"Restored into {settings.HOME}")
        for problem in problems:
            self.stdout.write(problem)
        if problems:
            raise CommandError("these were lost before the backup; look in an earlier one")
