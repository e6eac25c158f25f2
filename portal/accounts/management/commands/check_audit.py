from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from portal import commands
from portal.accounts import chain
from portal.accounts.models import AuditEntry
from portal.database import migrate

SHOWN = 50


class Command(commands.Command):
    help = "Check the audit log. Exits 1 if an entry was changed, forged or removed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--expect",
            action="append",
            default=[],
            metavar="MARK",
            help="a mark that an earlier check printed, and that was kept elsewhere",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        migrate(create=False)
        last = AuditEntry.objects.first()
        count = 0
        for count, fault in enumerate(chain.faults(options["expect"]), 1):
            if count <= SHOWN:
                self.stdout.write(fault)
        if count:
            raise CommandError(f"the audit log was tampered with; faults: {count:,}")
        self.stdout.write(
            f"The audit log is whole. Its mark is {chain.mark_of(last)}"
            if last
            else "The audit log is empty."
        )
