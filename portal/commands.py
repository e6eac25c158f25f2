"""What all of Sharpwave's commands share."""

from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portal.eeg.errors import BadInput, NeedsInput


class Command(BaseCommand):
    """Ends bad input with exit code 2, and a fault of the machine with 1: each in one line."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            return super().execute(*args, **options)
        except BadInput as error:
            askable = isinstance(error, NeedsInput) and "rate" in options
            hint = "; give it with --rate HZ" if askable else ""
            raise CommandError(" ".join(str(error).splitlines()) + hint, returncode=2) from error
        except Exception as error:
            from portal.faults import fault_behind  # The file commands start without these.
            from portal.logs import summary

            if fault := fault_behind(error):
                raise CommandError(f"{fault.cause} ({summary(error)})") from error
            if isinstance(error, OSError) and error.filename:
                raise CommandError(f"{error.filename}: {error.strerror}", returncode=2) from error
            raise
