"""From blocks of samples to a trend and alarms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from detection.methods.apen.blocks import RATE_HZ
from detection.methods.watching.intake import Intake
from detection.methods.watching.judging import Judge, Verdict
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

POINT_EVERY_S = 0.25
_FORGOTTEN_S = 30.0
"""Longer than any judge's window, context and release: more of a gap than this changes nothing."""


@dataclass(frozen=True)
class Point:
    """The mean ApEn over the channels, and the highest score since the last point."""

    time: float
    apen: float
    score: float


@dataclass(frozen=True)
class Alarm:
    """`time` is that of the last sample needed. `onset` is an estimate, and earlier."""

    time: float
    onset: float
    channel: str
    score: float


@dataclass(frozen=True)
class Update:
    """What one block brought. Times are seconds from sample 0 of the stream.

    There are no points where no channel is usable. `ends` are the times at which a declared
    seizure was last seen, so each comes some seconds late.
    """

    points: list[Point] = field(default_factory=list)
    alarms: list[Alarm] = field(default_factory=list)
    ends: list[float] = field(default_factory=list)


class Watcher:
    """One stream's detector. Make one with `watch`. `threshold` is the level on the score."""

    def __init__(self, channels: Sequence[Channel], rows: Sequence[int], judge: Judge) -> None:
        self.threshold = judge.threshold
        self._judge, self._rows, self._channels = judge, np.array(rows), len(channels)
        self._rate_hz = channels[rows[0]].rate_hz
        self._intake = Intake(len(rows), self._rate_hz)
        self._step = round(judge.step_s * RATE_HZ)
        self._window = np.full((len(rows), round(judge.window_s * RATE_HZ)), np.nan)
        self._next: int | None = None
        self._peak = 0.0
        self._raised: int | None = None
        """The output since which the score has been at the threshold."""
        self._seen: int | None = None
        """While a seizure is declared, the last output that showed it."""

    def feed(self, first: int, block: ArrayLike) -> Update:
        """Take (channels, samples) in µV, NaN where missing, from sample `first` of the stream.

        A jump forward is a gap, and equals that many NaN. Samples that were fed before are ignored.
        """
        values = np.asarray(block)
        if values.ndim != 2 or len(values) != self._channels:
            raise BadInput(f"a block must be ({self._channels}, samples), not {values.shape}")
        if first < 0:
            raise BadInput(f"a block's first sample must be 0 or more, not {first}")
        update, first = Update(), int(first)
        expected = first if self._next is None else self._next
        if first > expected:
            lost = min(first - expected, math.ceil(_FORGOTTEN_S * self._rate_hz))
            self._advance(expected, np.full((len(self._rows), lost), np.nan), update)
        fresh = values[self._rows, max(expected - first, 0) :]
        self._advance(max(first, expected), np.ascontiguousarray(fresh, np.float64), update)
        return update

    def _advance(self, first: int, block: Floats, update: Update) -> None:
        self._next = first + block.shape[1]
        done, size = self._intake.outputs_before(first), self._window.shape[1]
        joined = np.concatenate([self._window, self._intake.take(first, block)], axis=1)
        self._window = joined[:, -size:].copy()
        for end in range(self._step - done % self._step, joined.shape[1] - size + 1, self._step):
            verdict = self._judge.judge(joined[:, end : end + size].copy(), self._seen is not None)
            self._note(done + end, verdict, update)
            self._decide(done + end, verdict.score if verdict else 0.0, update)

    def _note(self, count: int, verdict: Verdict | None, update: Update) -> None:
        self._peak = max(self._peak, verdict.score) if verdict else 0.0
        if verdict and count % round(POINT_EVERY_S * RATE_HZ) == 0:
            update.points.append(Point(self._time(count), verdict.apen, self._peak))
            self._peak = 0.0

    def _decide(self, count: int, score: float, update: Update) -> None:
        judge = self._judge
        if self._seen is not None:
            if score >= self.threshold / 2:
                self._seen = count
            elif count - self._seen >= round(judge.release_s * RATE_HZ):
                update.ends.append(self._time(self._seen))
                self._seen = None
        elif score < self.threshold:
            self._raised = None
        else:
            self._raised = self._raised or count
            if count - self._raised >= round(judge.hold_s * RATE_HZ):
                onset = max(self._time(self._raised) - judge.lag_s, 0.0)
                update.alarms.append(Alarm(self._time(count), onset, judge.leading(), score))
                self._raised, self._seen = None, count

    def _time(self, count: int) -> float:
        """Of the last sample that `count` outputs need."""
        return self._intake.last_needed(count - 1) / self._rate_hz
