"""Look-alikes of one wave anywhere in a recording, by a matched filter. It needs no model."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.signal import find_peaks

from detection.methods.grouping.epochs import RATE_HZ, Singles
from detection.methods.grouping.lens import BEFORE, TAPER, Grind, Lens, unit
from detection.methods.prepare import recorded_steps
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals

SNAP = 5
"""Samples each way in which the example's peak is looked for."""
FIELDS = 2
"""Of an example: the spike's and the after-wave's. Further ones are mostly its background."""
GRIND = Grind(baseline_s=0.06, softness=6.0)
"""Slow waves match by chance. And discharges that go on all the time pass for background, so a
harder lens would hide them."""
LEAST_LIKENESS = 0.5
LEAST_SIZE = 0.35
"""As a share of the example's."""
APART_S = 0.25
BLOCK_S = 300
KIN_WITHIN_S = 300.0
KIN_LIKENESS, MOST_KIN = 0.9, 10
"""The example is averaged with near matches that are at least this share as alike as the best."""


class Match(NamedTuple):
    """`likeness` is the cosine with the pattern."""

    onset: float
    likeness: float


@dataclass(frozen=True)
class Pattern:
    """A wave as the sum of `fields` (channels, FIELDS) times their `courses` (FIELDS, samples)."""

    lens: Lens
    peak: float
    fields: Singles
    courses: Singles

    @classmethod
    def at(cls, signals: Signals, at: float, channel: str = "", bad: Collection[str] = ()) -> Self:
        """The wave that peaks within 50 ms of `at` seconds on `channel`, or else on any."""
        if not _was_recorded(signals, at):
            raise BadInput(f"nothing was recorded at {at:g} s")
        lens = Lens.of(signals, bad, GRIND)
        rows = lens.rows_of(channel)
        lens = lens.aimed_at(rows)
        peak = _peak_near(lens, at, rows)
        wave = lens.waves(np.array([peak]))[0]
        if np.abs(wave).max() < 1e-3:
            raise BadInput(f"the EEG is flat at {at:g} s")
        return cls._of(lens, peak, wave)._with_kin()

    @classmethod
    def _of(cls, lens: Lens, peak: float, wave: Singles) -> Self:
        fields = np.linalg.svd(wave, full_matrices=False)[0][:, :FIELDS]
        return cls(lens, peak, fields, fields.T @ wave)

    def _with_kin(self) -> Self:
        near = self.matches(self.peak - KIN_WITHIN_S, self.peak + KIN_WITHIN_S)
        best = sorted(near, key=lambda match: -match.likeness)[:MOST_KIN]
        kin = [one.onset for one in best if one.likeness >= KIN_LIKENESS * best[0].likeness]
        waves = self.lens.waves(np.sort([self.peak, *kin]))
        return self._of(self.lens, self.peak, waves.mean(axis=0))

    def matches(self, start: float, stop: float) -> list[Match]:
        """Those from `start` to `stop` seconds, in order of time, without the example itself."""
        signals = self.lens.signals
        return [
            match
            for block in recorded_steps(signals, [(start, stop)], BLOCK_S)
            for match in self._in_block(block * BLOCK_S)
            if start <= match.onset < stop
            and abs(match.onset - self.peak) > APART_S
            and _was_recorded(signals, match.onset)
        ]

    def _in_block(self, start: int) -> Iterator[Match]:
        stop = min(start + BLOCK_S, math.ceil(self.lens.signals.header.duration_s))
        seconds = self.lens.read(np.arange(start - 1.0, stop + 1.0), RATE_HZ)
        likeness, size = self._compare(np.hstack(list(seconds)))
        large = np.where(size >= LEAST_SIZE, likeness, 0)
        for index in find_peaks(large, LEAST_LIKENESS, distance=APART_S * RATE_HZ)[0]:
            onset = round(start - 1 + (_vertex(likeness, index) + BEFORE) / RATE_HZ, 3)
            if start <= onset < stop:
                yield Match(onset, round(float(likeness[index]), 3))

    def _compare(self, eeg: Singles) -> tuple[Singles, Singles]:
        """Likeness and size of the wave that starts at each sample of (channels, samples)."""
        directions = unit(self.courses.ravel()).reshape(self.courses.shape) * TAPER
        pairs = zip(self.fields.T @ eeg, directions, strict=True)
        shared = np.sum([np.correlate(row, direction) for row, direction in pairs], axis=0)
        length = np.sqrt(np.correlate(np.sum(eeg**2, axis=0), TAPER**2))
        return shared / np.maximum(length, 1e-12), shared / np.linalg.norm(self.courses)


def _was_recorded(signals: Signals, moment: float) -> bool:
    return any(start <= moment < stop for start, stop in signals.header.recorded)


def _peak_near(lens: Lens, at: float, rows: list[int]) -> float:
    around = lens.read(np.array([at - SNAP / RATE_HZ]), 2 * SNAP + 1)[0]
    power = np.sum((around[rows] if rows else around) ** 2, axis=0)
    peak = round(at + (_vertex(power, int(power.argmax())) - SNAP) / RATE_HZ, 3)
    return peak if _was_recorded(lens.signals, peak) else at


def _vertex(values: Singles, index: int) -> float:
    """Where, between samples, the peak at `index` lies."""
    if not 0 < index < len(values) - 1:
        return float(index)
    before, at, after = map(float, values[index - 1 : index + 2])
    bend = before - 2 * at + after
    return float(index + (np.clip((before - after) / (2 * bend), -0.5, 0.5) if bend < 0 else 0))
