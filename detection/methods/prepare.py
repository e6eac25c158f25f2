"""EEG as detectors want it: one rate, filtered, with flat and missing stretches left out."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from detection.methods.filtering import filter_in_place
from detection.methods.interface import Skip
from detection.methods.resampling import interpolate
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals

FLAT_S = 1.0
MIN_RATE_HZ = 50.0


@dataclass(frozen=True)
class Eeg:
    """`values` is (channels, samples), NaN where unusable. Sample 0 lies at `start` seconds."""

    channels: list[Channel]
    values: Floats
    start: float
    skips: list[Skip]

    def skips_in(self, chunk: spans.Span) -> list[Skip]:
        """The skips cut to `chunk`, so that neighbouring chunks do not report them again."""
        return [
            Skip(max(skip.start, chunk[0]), min(skip.stop, chunk[1]), skip.channel, skip.reason)
            for skip in self.skips
            if skip.start < chunk[1] and skip.stop > chunk[0]
        ]

    def too_short(self, chunk: spans.Span, rate_hz: float, shortest: int) -> list[Skip]:
        """The usable stretches of fewer than `shortest` samples, cut to `chunk`."""
        return [
            Skip(start, stop, channel.label, "too short")
            for channel, values in zip(self.channels, self.values, strict=True)
            for first, last in spans.runs(np.isfinite(values))
            if last - first < shortest
            for start, stop in spans.intersect(
                [(self.start + first / rate_hz, self.start + last / rate_hz)], [chunk]
            )
        ]


def eeg_channels(signals: Signals) -> list[int]:
    """Indices of the channels that EEG detectors may look at."""
    found = [
        index
        for index, channel in enumerate(signals.header.channels)
        if channel.type == "eeg" and channel.rate_hz >= MIN_RATE_HZ
    ]
    if not found:
        raise BadInput(f"the recording has no EEG channel sampled at {MIN_RATE_HZ:g} Hz or more")
    return found


def gaps_in(signals: Signals, span: spans.Span) -> list[Skip]:
    return [Skip(*gap, "", "gap") for gap in spans.intersect([span], signals.header.gaps_s)]


def recorded_steps(signals: Signals, wanted: Iterable[spans.Span], step_s: float) -> list[int]:
    """The steps of a grid that starts at 0 s which hold any recorded part of these spans."""
    found: set[int] = set()
    for start, stop in spans.intersect(wanted, signals.header.recorded):
        found.update(range(math.floor(start / step_s), math.ceil(stop / step_s)))
    return sorted(found)


def read_eeg(signals: Signals, start: float, stop: float, rate_hz: float, band: Band) -> Eeg:
    """Every EEG channel at `rate_hz`. The band's upper edge is the anti-aliasing filter."""
    times = np.arange(round(start * rate_hz), round(stop * rate_hz)) / rate_hz
    indices = eeg_channels(signals)
    header = signals.header
    recorded = spans.intersect([(start, stop)], header.recorded)
    skips = gaps_in(signals, (start, stop))
    values = np.empty((len(indices), len(times)))
    margin = max(band.margin_s, FLAT_S)
    for row, index in enumerate(indices):
        channel = header.channels[index]
        first = round((start - margin) * channel.rate_hz)
        raw = signals.read_samples(index, first, round((stop + margin) * channel.rate_hz))
        skips += _blank_unusable(raw, first, channel, recorded)
        filter_in_place(raw, band, channel.rate_hz)
        if channel.rate_hz == rate_hz:
            values[row] = raw[round(start * rate_hz) - first :][: len(times)]
        else:
            values[row] = _sample_at(raw, times * channel.rate_hz - first)
    channels = [header.channels[index] for index in indices]
    return Eeg(channels, values, round(start * rate_hz) / rate_hz, skips)


def _blank_unusable(
    raw: Floats, first: int, channel: Channel, recorded: list[spans.Span]
) -> list[Skip]:
    """Set flat stretches of `raw` to NaN, and name them and the missing ones."""
    rate = channel.rate_hz
    raw[np.isinf(raw)] = np.nan
    missing = spans.runs(np.isnan(raw))
    flat = _flat_runs(raw, round(FLAT_S * rate))
    for low, high in flat:
        raw[low:high] = np.nan
    return [
        Skip(start, stop, channel.label, reason)
        for reason, found in (("missing", missing), ("flat", flat))
        for start, stop in spans.intersect(
            [((first + low) / rate, (first + high) / rate) for low, high in found], recorded
        )
        if stop - start > 0.75 / rate  # Less is the rounding of a gap's edge to a sample.
    ]


def _flat_runs(raw: Floats, shortest: int) -> list[tuple[int, int]]:
    same = spans.runs(raw[1:] == raw[:-1])
    return [(low, high + 1) for low, high in same if high + 1 - low >= shortest]


def _sample_at(values: Floats, positions: Floats) -> Floats:
    """Interpolate at fractional sample positions, within each finite run alone."""
    nearest = np.rint(positions).astype(np.intp)
    if np.abs(positions - nearest).max(initial=0) <= 1e-6:
        return values[nearest]
    sampled = np.full(len(positions), np.nan)
    for first, last in spans.runs(np.isfinite(values)):
        low, high = np.searchsorted(positions, (first - 1e-6, last - 1e-6))
        sampled[low:high] = interpolate(values[first:last], positions[low:high] - first)
    return sampled
