from typing import Any

from django.core.management.base import CommandError

from portal import commands
from portal.database import migrate
from portal.operations.mending import check_and_mend


class Command(commands.Command):
    help = "Verify the stored files, and make derived ones again. Exits 1 if a backup is needed."

    def handle(self, *args: Any, **options: Any) -> None:
        migrate(create=False)
        findings = check_and_mend()
        for line in [*findings.mended, *findings.lost]:
            self.stdout.write(line)
        if findings.lost:
            raise CommandError("copy these files from a backup to the same place, and check again")
        self.stdout.write("All stored files are whole.")
