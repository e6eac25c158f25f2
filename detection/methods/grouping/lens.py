"""Waves as they stand out from a recording's own background."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist

from detection.methods.grouping.epochs import RATE_HZ, Singles, read_epochs
from detection.methods.prepare import eeg_channels
from portal.eeg.electrodes import position
from portal.eeg.errors import BadInput
from portal.eeg.signals import Floats, Signals

BEFORE, AFTER = 15, 32
"""Samples of a wave on each side of its peak: enough for an after-wave."""
TIMES = np.arange(-BEFORE, AFTER + 1) / RATE_HZ
TAPER = np.interp(TIMES, (-0.17, -0.05, 0.2, 0.36), (0, 1, 1, 0)).astype(np.float32)
BACKGROUND_SECONDS = 120
QUIET_SHARE = 0.6
REACH, FAR_WEIGHT = 0.6, 0.2
"""In radii of the head: about as far as the next 10-20 electrode."""


class Grind(NamedTuple):
    """What a lens turns down.

    Attributes:
        baseline_s: As for `read_epochs`. Waves of 0.19 / `baseline_s` Hz keep half their height.
        softness: Only directions over this many times as strong as the median are turned down.
    """

    baseline_s: float
    softness: float


@dataclass(frozen=True)
class Lens:
    """Mixes `channels` so that their background is about equally strong in every direction.

    The reference, a rhythm such as alpha and a noisy electrode then count for little. So it needs
    no electrode positions, and suits referential, bipolar and intracranial recordings alike.
    """

    signals: Signals
    channels: list[int]
    mixing: Singles
    baseline_s: float

    @classmethod
    def of(cls, signals: Signals, bad: Collection[str], grind: Grind) -> Self:
        """Leaves out the channels whose names are in `bad`."""
        names = [channel.name for channel in signals.header.channels]
        channels = [index for index in eeg_channels(signals) if names[index] not in bad]
        if not channels:
            raise BadInput("every EEG channel is marked as bad")
        starts = spread(signals, BACKGROUND_SECONDS)
        seconds = read_epochs(signals, channels, starts, RATE_HZ, grind.baseline_s)
        mixing = _whitening(np.hstack(list(seconds[:, :, ::2])), grind.softness)
        return cls(signals, channels, mixing, grind.baseline_s)

    def rows_of(self, place: str) -> list[int]:
        """Those of its channels that a label's `channel`, such as "F7-T7, P7", names."""
        names = {place, *re.split(r"\s*,\s*", place), *re.split(r"[-,\s]+", place)}
        known = [self.signals.header.channels[index] for index in self.channels]
        return [
            row for row, one in enumerate(known) if names & {one.name, one.label, one.electrode}
        ]

    def aimed_at(self, rows: list[int]) -> Self:
        """Turns down what is far from these, such as a blink or alpha beside a temporal spike."""
        channels = self.signals.header.channels
        places = [position(channels[index].electrode or "") for index in self.channels]
        if not (aims := [places[row] for row in rows if places[row]]):
            return self
        far = np.array([cdist([at], aims).min() if at else np.inf for at in places])
        weights = np.maximum(np.exp(-0.5 * (far / REACH) ** 2), FAR_WEIGHT).astype(np.float32)
        return replace(self, mixing=weights[:, np.newaxis] * self.mixing)

    def read(self, starts: Floats, length: int) -> Singles:
        """As `read_epochs`, mixed."""
        return self.mixing @ read_epochs(
            self.signals, self.channels, starts, length, self.baseline_s
        )

    def waves(self, peaks: Floats) -> Singles:
        """The wave at each of `peaks` seconds, as (peaks, channels, TIMES)."""
        return self.read(peaks + TIMES[0], len(TIMES)) * TAPER


def spread(signals: Signals, count: int) -> Floats:
    """Moments at even steps over what was recorded."""
    starts, stops = np.array(signals.header.recorded).T
    ends = np.cumsum(stops - starts)
    stored = np.arange(count) * max(ends[-1] - 1, 0) / count
    parts = np.searchsorted(ends, stored)
    moments: Floats = stops[parts] - (ends[parts] - stored)
    return moments


def unit(vectors: Singles) -> Singles:
    """Each row at length 1, or 0 if it is flat."""
    scaled: Singles = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
    return scaled


def _whitening(samples: Singles, softness: float) -> Singles:
    """From the quieter samples of (channels, samples): frequent discharges are no background."""
    values = samples[:, samples.any(axis=0)].astype(float)
    mixing = np.eye(len(samples))
    for _ in range(3 if values.size else 0):
        power = np.sum((mixing @ values) ** 2, axis=0)
        quiet = values[:, power <= np.quantile(power, QUIET_SHARE)]
        variances, axes = np.linalg.eigh(quiet @ quiet.T / quiet.shape[1])
        floor = softness * np.median(variances[variances > 1e-6 * variances[-1]])
        mixing = axes / np.sqrt(variances.clip(0) + floor) @ axes.T
    return mixing.astype(np.float32)
