"""A channel epoch by epoch, for the methods that stage sleep."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from detection.methods.interface import Example, Skip
from detection.methods.running import join_skips
from portal.eeg import hypnogram, spans
from portal.eeg.filters import Band
from portal.eeg.hypnogram import EPOCH_S
from portal.eeg.signals import Floats, Signals

NIGHT_S = 86_400.0
"""One chunk. Scales and smoothing look across it, and only a few numbers an epoch are kept."""
AT_ONCE = 120
LEAST_USABLE = 0.9


def of_chunk(signals: Signals, chunk: spans.Span) -> range:
    return hypnogram.within((chunk[0], min(chunk[1], signals.header.duration_s)))


def night_around(signals: Signals, time: float) -> range:
    start = time // NIGHT_S * NIGHT_S
    return of_chunk(signals, (start, start + NIGHT_S))


def nights(example: Example) -> list[range]:
    """Those that hold any of its labels."""
    labelled = [*example.read, *(mark.reach for mark in example.marks)]
    days = {day for a, b in labelled for day in range(int(a // NIGHT_S), int(b // NIGHT_S) + 1)}
    return list(
        filter(None, (night_around(example.signals, day * NIGHT_S) for day in sorted(days)))
    )


def read(signals: Signals, channel: int, epochs: range, band: Band) -> Floats:
    """(epochs, samples). An epoch that is flat, or a tenth missing, is NaN throughout."""
    rate = signals.header.channels[channel].rate_hz
    size, margin = round(EPOCH_S * rate), round(band.margin_s * rate)
    firsts = np.rint(np.array(epochs) * EPOCH_S * rate).astype(int)
    raw = signals.read_samples(channel, firsts[0] - margin, firsts[-1] + size + margin)
    raw[np.isinf(raw)] = np.nan
    samples = (firsts - firsts[0] + margin)[:, np.newaxis] + np.arange(size)
    changes = np.mean(np.abs(np.diff(raw[samples])) > 0, axis=1)
    usable = (np.isfinite(raw[samples]).mean(axis=1) >= LEAST_USABLE) & (changes > 0.1)
    values: Floats = np.nan_to_num(band.apply(raw, rate)[samples])
    values[~usable] = np.nan
    return values


def measured(epochs: range, measure: Callable[[range], Floats]) -> Floats:
    """The rows that `measure` gives for all of them, an hour at a time."""
    parts = (epochs[first : first + AT_ONCE] for first in range(0, len(epochs), AT_ONCE))
    return np.concatenate([measure(part) for part in parts])


def too_short(chunk: spans.Span) -> list[Skip]:
    """For a chunk that holds no epoch."""
    return [Skip(*chunk, "", "shorter than half an epoch")]


def unusable(epochs: range, usable: NDArray[np.bool_]) -> list[Skip]:
    def each() -> Iterator[Skip]:
        for epoch in np.array(epochs)[~usable].tolist():
            yield Skip(*hypnogram.span_of(epoch), "", "flat or missing")

    return join_skips(each())


def targets(example: Example, epochs: range, kinds: Sequence[str]) -> Floats:
    """For each epoch, the share of readers who gave it one of these stages. NaN if none said."""
    said = {epoch: 0.0 for span in example.read for epoch in hypnogram.within(span)}
    for mark in sorted(example.marks, key=lambda mark: not mark.rejected):
        if mark.kind in kinds or not mark.rejected:
            share = mark.support * (mark.kind in kinds and not mark.rejected)
            said |= dict.fromkeys(hypnogram.epochs_of(mark), share)
    return np.array([said.get(epoch, np.nan) for epoch in epochs])
