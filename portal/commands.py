"""What all of Sharpwave's commands share."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portal.eeg.errors import BadInput


class Command(BaseCommand):
    """Ends bad input with exit code 2 and one line on standard error."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except BadInput as error:
            raise CommandError(" ".join(str(error).splitlines()), returncode=2) from error
