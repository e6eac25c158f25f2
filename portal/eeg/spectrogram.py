"""Each side's spectrum over a whole recording, at the size of a chart."""

import math
from collections.abc import Collection

import numpy as np
from scipy.signal import periodogram

from portal.eeg.filters import Band
from portal.eeg.montages import Montage, build_montage
from portal.eeg.signals import Floats, Signals

SEGMENT_S = 2
HZ = np.arange(1, 61) / SEGMENT_S
MOST_COLUMNS = 1000
SEGMENTS_AT_ONCE = 60


def column_s(duration_s: float) -> int:
    return SEGMENT_S * math.ceil(duration_s / SEGMENT_S / MOST_COLUMNS)


def spectrogram(signals: Signals, bad: Collection[str] = ()) -> dict[str, Floats]:
    """By side, decibels of µV²/Hz shaped (`HZ`, columns of `column_s`). NaN where nothing is known.

    Each is the mean over every sample of that side's good longitudinal traces. A recording with
    neither side gives one for "all".
    """
    header = signals.header
    traces = [
        trace
        for trace in build_montage(header, "longitudinal").traces
        if trace.channel.type == "eeg"
        and not any(header.channels[index].name in bad for index in (trace.first, *trace.second))
    ]
    sides = {side: [t for t in traces if t.side == side] for side in ("left", "right")}
    sides = {side: some for side, some in sides.items() if some} or {"all": traces}
    return {side: _over_time(signals, Montage(some)) for side, some in sides.items() if some}


def _over_time(signals: Signals, montage: Montage) -> Floats:
    width = column_s(signals.header.duration_s)
    shape = math.ceil(signals.header.duration_s / width), len(HZ)
    sums, counts = np.zeros(shape), np.zeros(shape)
    for begins, ends in signals.header.recorded:
        for start in np.arange(begins, ends, SEGMENT_S * SEGMENTS_AT_ONCE):
            stop = min(start + SEGMENT_S * SEGMENTS_AT_ONCE, ends)
            rows = montage.read(signals, start, stop, Band())
            for trace, row in zip(montage.traces, rows, strict=True):
                power = _segment_spectra(row, trace.channel.rate_hz)
                middles = start + (np.arange(len(power)) + 0.5) * SEGMENT_S
                columns, known = (middles // width).astype(int), power.shape[1]
                np.add.at(sums[:, :known], columns, np.nan_to_num(power))
                np.add.at(counts[:, :known], columns, np.isfinite(power))
    mean = sums / np.where(sums > 0, counts, np.nan)
    return 10 * np.log10(mean).T


def _segment_spectra(values: Floats, rate_hz: float) -> Floats:
    """Shaped (whole segments, as many of `HZ` as the rate has)."""
    size = round(SEGMENT_S * rate_hz)
    if not 4 <= size <= len(values):
        return np.empty((0, 0))
    segments = values[: len(values) // size * size].reshape(-1, size)
    power: Floats = periodogram(segments, rate_hz, "hann")[1][:, 1 : len(HZ) + 1]
    return power
