"""Times and amounts as a report spells them. The words are signed along with the numbers."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from detection.reports.models import Json
from portal.eeg import spans

DAY_S = 86400
LISTED_SPANS = 8
SLIVER_S = 0.01
"""What is left between two spans that were meant to touch."""


@dataclass(frozen=True)
class Clock:
    """The recorder's time of day, as on the review screen. From midnight if `start` is unknown."""

    start: datetime | None

    def at(self, seconds: float, decimals: int = 0) -> str:
        start = self.start or datetime.min
        midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
        moment = round((start - midnight).total_seconds() + seconds, decimals or 3)
        day, rest = divmod(moment, DAY_S)
        fraction = f"{rest % 1:.{decimals}f}"[1:] if decimals else ""
        text = f"{int(rest // 3600):02}:{int(rest // 60 % 60):02}:{int(rest % 60):02}{fraction}"
        return f"{text} d{day + 1:.0f}" if day else text

    def stretches(self, some: Iterable[spans.Span]) -> Json:
        """The `spans`, their `seconds`, and both in words: `length` and `listed`."""
        kept = [[start, stop] for start, stop in spans.merge(some) if stop - start > SLIVER_S]
        seconds = sum(stop - start for start, stop in kept)
        named = [f"{self.at(start)}–{self.at(stop)}" for start, stop in kept]
        listed = some_of(named, LISTED_SPANS)
        return {"spans": kept, "seconds": seconds, "length": length(seconds), "listed": listed}


def length(seconds: float) -> str:
    """As "2.5 s", "3 min 20 s" or "1 h 5 min"."""
    if seconds < 10:
        return f"{seconds:.2g} s"
    whole = round(seconds)
    parts = {"h": whole // 3600, "min": whole // 60 % 60, "s": whole % 60}
    return " ".join(f"{amount} {unit}" for unit, amount in parts.items() if amount)


def rate(per_hour: float, beside: float) -> str:
    """In the unit that suits the rate `beside` it, so that a column is not misread."""
    amount, unit = (per_hour / 60, "min") if beside >= 60 else (per_hour, "h")
    return f"{float(f'{amount:.3g}'):g}/{unit}"


def some_of(names: list[str], most: int) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def dated(moment: datetime) -> str:
    """By the server's time zone, which is named."""
    local = timezone.localtime(moment)
    return f"{local.day} {local:%B %Y, %H:%M %Z}"
