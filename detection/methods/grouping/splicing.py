"""Many short windows of a montage at once, as the viewer would show each."""

from dataclasses import dataclass, replace

import numpy as np

from detection.methods.grouping.epochs import Singles, cut
from portal.eeg.filters import Band
from portal.eeg.header import Segment
from portal.eeg.montages import Montage
from portal.eeg.signals import Floats, Signals

BATCH_VALUES = 4_000_000


@dataclass(frozen=True)
class _Spliced:
    """One channel's pieces end to end, read only if the montage needs them."""

    signals: Signals
    channel: int
    starts: Floats
    length: int

    def __getitem__(self, part: slice) -> Singles:
        return cut(self.signals, self.channel, self.starts, self.length).ravel()[part]


def read_windows(
    montage: Montage, signals: Signals, starts: Floats, seconds: float, band: Band
) -> list[Floats]:
    """Each trace as (starts, samples). NaN in gaps and outside the recording."""
    values = (seconds + 2 * band.margin_s) * sum(c.rate_hz for c in signals.header.channels)
    size = max(int(BATCH_VALUES / values), 1)
    batches = np.split(starts, range(size, len(starts), size))
    parts = [_batch(montage, signals, batch, seconds, band) for batch in batches]
    return [np.vstack(rows) for rows in zip(*parts, strict=True)]


def _batch(
    montage: Montage, signals: Signals, starts: Floats, seconds: float, band: Band
) -> list[Floats]:
    """With their margins the pieces can be filtered as one, many times faster than one by one."""
    channels = signals.header.channels
    margins = [round(band.margin_s * one.rate_hz) for one in channels]
    counts = [max(round(seconds * one.rate_hz), 1) for one in channels]
    pieces = [
        _Spliced(signals, index, starts - margin / one.rate_hz, count + 2 * margin)
        for index, (one, margin, count) in enumerate(zip(channels, margins, counts, strict=True))
    ]
    longest = max(p.length / channels[p.channel].rate_hz for p in pieces) * len(starts)
    header = replace(
        signals.header,
        channels=tuple(replace(one, gain=1.0) for one in channels),
        segments=(Segment(0.0, longest),),
    )
    rows = montage.read(Signals(header, pieces), 0.0, longest, band)
    windows = []
    for trace, row in zip(montage.traces, rows, strict=True):
        margin, length = margins[trace.first], pieces[trace.first].length
        windows.append(row[: len(starts) * length].reshape(-1, length)[:, margin : length - margin])
    return windows
