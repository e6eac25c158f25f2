"""Averages locked to events."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.montages import Montage
from portal.eeg.signals import Floats, Signals

LONGEST_S = 10.0
MOST_VALUES, MOST_READS = 300_000_000, 250_000


@dataclass(frozen=True)
class Recipe:
    """How trials are cut. Each loses its mean over the time before the event.

    Attributes:
        before, after: Seconds on each side of the event.
        low, high: The band in Hz; 0 leaves that side open.
        reject: A trial is left out of a trace whose unfiltered range in it is larger; 0 for never.
    """

    before: float = 0.2
    after: float = 0.8
    low: float = 0.0
    high: float = 40.0
    reject: float = 0.0

    def __post_init__(self) -> None:
        for name, value in (("before", self.before), ("after", self.after)):
            if not 0.02 <= value <= LONGEST_S:
                raise BadInput(f"{name} must be from 0.02 to {LONGEST_S:g} s, not {value:g}")
        if not (self.low == 0 or 0.1 <= self.low < 1e6):
            raise BadInput(f"low must be 0, or 0.1 Hz or more, not {self.low:g}")
        if not (self.high == 0 or max(self.low, 0.99) < self.high < 1e6):
            raise BadInput(f"high must be 0, or at least 1 Hz and above low, not {self.high:g}")
        if not self.reject >= 0:
            raise BadInput(f"reject must be 0 or more, not {self.reject:g}")

    @property
    def band(self) -> Band:
        return Band(self.low or None, self.high or None)


@dataclass(frozen=True)
class Average:
    """Of a montage's traces, one of which is looked at trial by trial.

    Attributes:
        times: Seconds from the event.
        means: Of shape (traces, times). NaN for a trace without a trial.
        counts: The trials in each mean.
        onsets, trials: The chosen trace's; `trials` is of shape (onsets, times).
        incomplete, rejected: How many of the chosen trace's trials were left out, and why.
    """

    times: Floats
    means: Floats
    counts: list[int]
    onsets: list[float]
    trials: Floats
    incomplete: int
    rejected: int

    def peak(self) -> tuple[float, float] | None:
        """The latency and size of the chosen trace's largest positive peak after the event."""
        mean = self.trials.mean(axis=0)
        peaks = [at for at in signal.find_peaks(mean)[0] if self.times[at] > 0 and mean[at] > 0]
        best = max(peaks, key=lambda at: mean[at], default=None)
        return None if best is None else (float(self.times[best]), float(mean[best]))


def average(
    signals: Signals, montage: Montage, chosen: int, onsets: Collection[float], recipe: Recipe
) -> Average:
    """The montage's traces must share a rate. Raises BadInput if trace `chosen` has no trial."""
    cutter = _Cutter(montage.traces[chosen].channel.rate_hz, recipe)
    onsets = sorted(set(onsets))
    _check_size(len(onsets), montage, cutter.size)
    sums, counts = np.zeros((len(montage.traces), cutter.size)), np.zeros(len(montage.traces), int)
    kept, incomplete = {}, 0
    for onset in onsets:
        values, whole = cutter.cut(signals, montage, onset)
        good = whole & (np.ptp(values[:, cutter.core], axis=1) <= (recipe.reject or np.inf))
        sums[good] += values[good]
        counts += good
        incomplete += int(not whole[chosen])
        if good[chosen]:
            kept[onset] = cutter.finish(values[chosen])
    rejected = len(onsets) - len(kept) - incomplete
    if not kept:
        raise BadInput(
            f"No trial is left of {len(onsets)} on {montage.traces[chosen].name}: "
            f"{incomplete} reach beyond what was recorded, and {rejected} were rejected."
        )
    # Filtering is linear, so the mean is filtered once in place of every trial.
    means = (
        np.array([cutter.finish(row) for row in sums]) / np.where(counts, counts, np.nan)[:, None]
    )
    trials = np.array(list(kept.values()))
    return Average(cutter.times, means, counts.tolist(), list(kept), trials, incomplete, rejected)


class _Cutter:
    """Trials with the filter's margin on each side. `core` is the part that counts."""

    def __init__(self, rate_hz: float, recipe: Recipe) -> None:
        self._rate_hz, self._band = rate_hz, recipe.band
        self._before, after = (max(round(s * rate_hz), 1) for s in (recipe.before, recipe.after))
        margin = round(self._band.margin_s * rate_hz)
        self.times = np.arange(-self._before, after + 1) / rate_hz
        self.core = slice(margin, margin + len(self.times))
        self.size = len(self.times) + 2 * margin

    def cut(
        self, signals: Signals, montage: Montage, onset: float
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Of shape (traces, size), and which traces have every sample of the core."""
        first = round(onset * self._rate_hz) - self._before - self.core.start
        span = first / self._rate_hz, (first + self.size) / self._rate_hz
        values = np.array(montage.read(signals, *span, Band()))
        present = np.isfinite(values)
        whole = np.asarray(present[:, self.core].all(axis=1))
        # A gap in the margin costs no trial: the filter sees it bridged.
        for row in np.flatnonzero(whole & ~present.all(axis=1)):
            known = np.flatnonzero(present[row])
            values[row] = np.interp(np.arange(self.size), known, values[row, known])
        return values, whole

    def finish(self, values: Floats) -> Floats:
        filtered = self._band.apply(values, self._rate_hz)[self.core]
        return filtered - float(filtered[: self._before].mean())


def _check_size(trials: int, montage: Montage, samples: int) -> None:
    inputs = len({index for trace in montage.traces for index in (trace.first, *trace.second)})
    if trials * inputs > MOST_READS or trials * inputs * samples > MOST_VALUES:
        raise BadInput(
            f"{trials:,} trials of {inputs} channels are too much for one average: "
            "take a shorter span, shorter trials or a higher low filter."
        )
