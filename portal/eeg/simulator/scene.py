"""A stretch of EEG in memory, real or simulated, to add events to and to record in other ways."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import scipy  # Which loads `signal` on first use: that takes most of a second.

from portal.eeg.electrodes import position
from portal.eeg.header import Channel
from portal.eeg.kinds import Mark
from portal.eeg.montages import CHAINS
from portal.eeg.signals import Floats, Signals
from portal.eeg.simulator.fields import Field, site


@dataclass
class Scene:
    """`values` is (channels, samples) in µV, all at one rate. `marks` lists what was added."""

    channels: Sequence[Channel]
    values: Floats
    marks: list[Mark] = field(default_factory=list)

    @classmethod
    def from_signals(cls, signals: Signals, start: float, stop: float) -> Self:
        """A copy of the EEG channels that share the first one's rate."""
        eeg = {i: c for i, c in enumerate(signals.header.channels) if c.type == "eeg"}
        kept = {i: c for i, c in eeg.items() if c.rate_hz == eeg[min(eeg)].rate_hz}
        values = np.array([signals.read(index, start, stop) for index in kept])
        return cls([replace(channel, gain=1.0) for channel in kept.values()], values)

    def signals(self) -> Signals:
        return Signals.from_array(self.values, self.channels)

    @property
    def rate_hz(self) -> float:
        return self.channels[0].rate_hz

    @property
    def duration_s(self) -> float:
        return float(self.values.shape[1] / self.rate_hz)

    @property
    def eeg(self) -> list[int]:
        return [row for row, channel in enumerate(self.channels) if channel.type == "eeg"]

    def gains(self, source: Field) -> Floats:
        """How strongly each channel sees a field: against its own reference, or else the ears."""
        points, weights = self._leads
        return weights @ source(points)

    def add(self, onset: float, gains: Floats, wave: Floats) -> None:
        """Add a wave from `onset` seconds on, as far as it lies inside the scene."""
        first = round(onset * self.rate_hz)
        low, high = max(first, 0), min(first + len(wave), self.values.shape[1])
        if low < high:
            self.values[:, low:high] += np.outer(gains, wave[low - first : high - first])

    def mark(self, onset: float, duration: float, kind: str, gains: Floats, comment: str) -> None:
        """Note an event, on the channel with the largest of `gains`."""
        if 0 <= onset < self.duration_s:
            label = self.channels[int(np.abs(gains).argmax())].label
            duration = round(float(min(duration, self.duration_s - onset)), 3)
            self.marks.append(Mark(round(float(onset), 3), duration, kind, label, comment=comment))

    def keeping(self, labels: Collection[str]) -> "Scene":
        """Only these channels, as if the others had not been applied."""
        rows = [row for row, channel in enumerate(self.channels) if channel.label in labels]
        return Scene([self.channels[row] for row in rows], self.values[rows], list(self.marks))

    def referred_to(self, reference: str) -> "Scene":
        """Against "average" or one electrode, which then has no channel of its own."""
        rows = [r for r in self.eeg if reference in ("average", self.channels[r].label)]
        if not rows:
            raise ValueError(f"reference must be 'average' or an electrode here, not {reference!r}")
        values = self.values.copy()
        values[self.eeg] -= self.values[rows].mean(axis=0)
        others = {channel.label for channel in self.channels} - {reference}
        return Scene(self.channels, values, self.marks).keeping(others)

    def bipolar(self) -> "Scene":
        """The longitudinal derivations that its electrodes allow."""
        row = {channel.label: index for index, channel in enumerate(self.channels)}
        chains = [chain.split() for chain in CHAINS["longitudinal"]]
        pairs = [p for chain in chains for p in pairwise(chain) if row.keys() >= set(p)]
        channels = [Channel(f"{a}-{b}", self.rate_hz, electrode=a, reference=b) for a, b in pairs]
        values = np.array([self.values[row[a]] - self.values[row[b]] for a, b in pairs])
        return Scene(channels, values, list(self.marks))

    def resampled(self, rate_hz: float) -> "Scene":
        ratio = Fraction(rate_hz / self.rate_hz).limit_denominator(1000)
        values = scipy.signal.resample_poly(
            self.values, *ratio.as_integer_ratio(), axis=1, padtype="line"
        )
        channels = [replace(channel, rate_hz=rate_hz) for channel in self.channels]
        return Scene(channels, values, list(self.marks))

    @cached_property
    def _leads(self) -> tuple[Floats, Floats]:
        """Points on the head, and each channel as a weighted sum of their potentials."""
        points = [site("A1"), site("A2")]
        weights = np.zeros((len(self.channels), 2 + 2 * len(self.channels)))
        for row in self.eeg:
            channel = self.channels[row]
            first, second = position(channel.electrode or ""), position(channel.reference or "")
            for point, sign in ((first, 1), (second, -1)):
                if first and point:
                    weights[row, len(points)] = sign
                    points.append(np.array(point))
            if first and not second:
                weights[row, :2] = -0.5
        return np.array(points), weights[:, : len(points)]
