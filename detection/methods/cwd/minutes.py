"""A recording a minute at a time, on a fixed grid, so that no result depends on the chunks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks

from detection.methods.cwd import divergence, reference, segments
from detection.methods.cwd.distribution import RATE_HZ, STEP, Singles
from detection.methods.cwd.reference import Reference
from detection.methods.cwd.segments import HOP_S, INSTANT_S, LEAD_S, Segment
from detection.methods.prepare import Eeg, recorded_steps
from detection.methods.threads import in_parallel
from portal.eeg import spans
from portal.eeg.header import MICROVOLTS
from portal.eeg.signals import Signals

SEGMENTS = 20
MINUTE_S = SEGMENTS * HOP_S
APART_S = 0.3
PEAK_SAMPLES = 12
# Channels that diverge by this share of an event's divergence belong to it.
PART_SHARE = 0.5


@dataclass(frozen=True)
class Peak:
    """A maximum of the head's divergence, placed at the highest wave of its channels, `rows`."""

    onset: float
    divergence: float
    rows: list[int]


@dataclass(frozen=True)
class Minute:
    """Minute `index` with some EEG on each side.

    Attributes:
        channels: Each one's divergence, (channels, instants), over the segments' cores.
        head: The divergence that decides, (instants,).
    """

    index: int
    eeg: Eeg
    segments: list[Segment]
    references: list[Reference]
    channels: Singles
    head: Singles

    @property
    def start(self) -> float:
        """The time of the first instant."""
        return self.eeg.start + LEAD_S

    def peaks(self) -> list[Peak]:
        """All of the minute's own, however low, so that a threshold only selects among them."""
        instants = find_peaks(self.head, distance=round(APART_S / INSTANT_S))[0]
        found = [self._place(instant) for instant in instants.tolist()]
        return [peak for peak in found if peak.onset // MINUTE_S == self.index]

    def _place(self, instant: int) -> Peak:
        value = float(self.head[instant])
        rows = np.flatnonzero(self.channels[:, instant] >= PART_SHARE * value)
        first = round(LEAD_S * RATE_HZ) + instant * STEP - PEAK_SAMPLES
        heights = np.abs(self.eeg.values[rows, first : first + 2 * PEAK_SAMPLES + 1])
        sample = first + int(heights.max(axis=0).argmax())
        order = np.argsort(-heights.max(axis=1), kind="stable")
        return Peak(round(self.eeg.start + sample / RATE_HZ, 3), value, rows[order].tolist())


def covering(signals: Signals, wanted: Iterable[spans.Span]) -> list[int]:
    """The minutes that hold any recorded part of these spans."""
    return recorded_steps(signals, wanted, MINUTE_S)


def measure(signals: Signals, index: int, svd: bool, reference_s: float | None = None) -> Minute:
    """Channels that are unusable in a reader's reference keep their automatic one."""
    given = {} if reference_s is None else reference.chosen(signals, reference_s, svd)
    last = min((index + 1) * SEGMENTS, math.floor(signals.header.duration_s / HOP_S))
    # A short last minute reaches back, to have as many segments to choose a reference from.
    starts = np.arange(max(last - SEGMENTS - 1, -1), last + 1) * HOP_S - LEAD_S
    eeg = segments.read(signals, starts[0], starts[-1] + segments.SEGMENT_S)
    cuts = in_parallel(lambda start: segments.cut(eeg, start, svd), starts.tolist())
    references = [given.get(row, own) for row, own in enumerate(reference.automatic(cuts))]
    spectra = np.array([one.spectrum for one in references])
    in_uv = np.array([channel.unit == MICROVOLTS for channel in eeg.channels])
    channels = np.hstack([divergence.of_channels(cut, spectra, in_uv) for cut in cuts])
    return Minute(index, eeg, cuts, references, channels, divergence.of_head(channels))
