"""The sampling rate and the breaks in a column of time stamps."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from portal.eeg import limits
from portal.eeg.readers.fields import DAY_S, date_and_time, time_of_day
from portal.eeg.signals import Floats

EPOCH = datetime(1970, 1, 1)
SINCE_EPOCH_S = (6e8, 5e9)
BURST_SLACK_S = 1.0
WINDOW = 4096
SHORTEST = 1e-12
_UNITS = {
    r"ms(ec)?|milli\w+": 1e-3, r"[uμ]s(ec)?|micro\w+": 1e-6, r"ns(ec)?": 1e-9, "min": 60.0,
    r"s|secs?|seconds?": 1.0,
}  # fmt: skip


def parse_stamp(cell: str, warnings: list[str] | None = None) -> float | None:
    """Seconds since 1970 for a date and time, and since midnight for a time alone."""
    if (seconds := time_of_day(cell)) is not None:
        return seconds
    if match := re.fullmatch(r"\s*(\d{1,4}):(\d\d[.,]\d+)\s*", cell):  # As Excel shortens it.
        return int(match[1]) * 60 + float(match[2].replace(",", "."))
    time = date_and_time(cell, [] if warnings is None else warnings)
    return (time - EPOCH).total_seconds() if time else None


def seconds_per_unit(name: str, first: float) -> float | None:
    """From the column's name or the size of a time since 1970, whichever unit is finer.

    A device that counts microseconds reaches the size of seconds since 1970 in ten minutes.
    """
    low, high = SINCE_EPOCH_S
    by_size = [scale for scale in (1.0, 1e-3, 1e-6, 1e-9) if low < first * scale < high]
    named = [scale for unit, scale in _UNITS.items() if re.search(rf"\b({unit})\b", name)]
    return min([*by_size, *named[:1]], default=None)


@dataclass
class Stamps:
    """A column of times, in its own unit.

    Attributes:
        breaks: The rows that follow a jump, each with its time after the first row's.
        runs: For each unbroken run, the number of steps from row to row and how long they take.
        jitter: How much those steps vary.
    """

    first: float = np.nan
    breaks: list[tuple[int, float]] = field(default_factory=list)
    runs: list[tuple[float, float]] = field(default_factory=list)
    jitter: float = 0.0

    def rate(self, seconds_per_unit: float) -> float:
        """The roundest rate that the rounding of the stamps allows.

        A recorder that fits its stamps anew after each break gets some runs wrong, so only
        those that agree with the median count.
        """
        steps, spans = np.transpose([run for run in self.runs if run[1] > SHORTEST])
        order = np.argsort(spans / steps)
        middle = order[np.searchsorted(np.cumsum(steps[order]), steps.sum() / 2)]
        expected = steps * spans[middle] / steps[middle]
        agree = np.abs(spans - expected) <= self.jitter + 1e-9 * spans
        span = float(spans[agree].sum())
        rate = float(steps[agree].sum()) / (span * seconds_per_unit)
        doubt = rate * min(max(self.jitter * int(agree.sum()) / span, 1e-9), 0.01)
        near = (round(rate, digits) for digits in range(7))
        return next((value for value in near if value and abs(value - rate) <= doubt), rate)


def read_stamps(path: Path, name: str, chunks: Iterable[Floats], wraps: bool) -> Stamps | None:
    """None where the times do not advance. Those that `wraps` start again at midnight."""
    stamps, row, longest = Stamps(), 0, 0.0
    last_row, last_time, elapsed = np.empty(0, int), np.empty(0), 0.0
    for chunk in (big[at : at + WINDOW] for big in chunks for at in range(0, len(big), WINDOW)):
        known = np.flatnonzero(np.abs(chunk) < 1e30)
        rows, times = np.append(last_row, known + row), np.append(last_time, chunk[known])
        row, last_row, last_time = row + len(chunk), rows[-1:], times[-1:]
        if len(times) < 2:
            continue
        spans, counts = np.diff(times), np.diff(rows)
        if wraps:
            spans = _across_midnight(spans)
        stamps.first = stamps.first if longest else float(times[0])
        # Judged anew in each window: times printed to so many digits get coarser as they grow.
        if not longest or len(spans) > WINDOW / 16:
            scale = seconds_per_unit(name, stamps.first) or 1.0
            longest, jitter = _longest_step(spans / counts, BURST_SLACK_S / scale)
            stamps.jitter = max(stamps.jitter, jitter)
        jumps = np.abs(spans) > longest * counts
        after = elapsed + np.cumsum(spans)
        limits.SEGMENTS.check(path, len(stamps.breaks) + int(jumps.sum()))
        stamps.breaks += zip(rows[1:][jumps].tolist(), after[jumps].tolist(), strict=True)
        run = np.cumsum(jumps)
        steps, lengths = np.bincount(run, counts * ~jumps), np.bincount(run, spans * ~jumps)
        if stamps.runs:
            steps[0], lengths[0] = np.add(stamps.runs.pop(), (steps[0], lengths[0]))
        stamps.runs += zip(steps.tolist(), lengths.tolist(), strict=True)
        elapsed = float(after[-1])
    advancing = sum(steps for steps, span in stamps.runs if span > SHORTEST)
    return stamps if advancing > len(stamps.breaks) else None


def _across_midnight(spans: Floats) -> Floats:
    """At midnight a time of day starts again, and a date with day and month swapped leaps."""
    leaps = (np.abs(spans) > 26 * DAY_S) & (spans % DAY_S < 60)
    return np.where(leaps, spans % DAY_S, spans + DAY_S * (spans < -DAY_S / 2))


def _longest_step(steps: Floats, burst_slack: float) -> tuple[float, float]:
    """The longest step that is no break, and how much ordinary steps vary."""
    rising = steps[steps > 0]
    if not len(rising):
        return np.inf, 0.0
    usual, rare = np.percentile(rising, (90, 99), method="lower")
    longest = 1.5 * float(rare if rare <= 2.01 * usual else usual)
    ordinary = steps[np.abs(steps) <= longest]
    jitter = float(np.ptp(ordinary))
    # Wireless samples are stamped as they arrive, in bursts. Coarse rounding looks the same.
    if jitter > 1.2 * ordinary.mean() or not ordinary.all():
        longest = max(2 * longest, burst_slack)
    return longest, jitter
