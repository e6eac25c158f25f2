"""The training loop. Spikes are rare, so it dwells on them and on the network's own mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from detection.methods.hht import elman, inputs, windows
from detection.methods.hht.events import scores_of
from detection.methods.hht.lessons import Lesson, unpack
from detection.methods.interface import OnProgress
from portal.eeg.errors import BadInput

HIDDEN = 96
# Back-propagation runs over short crops. The first steps of each only fill the context.
CROP = np.arange(-8, 3)
WARM_UP = 5
REPORTS = 50
INPUT_NOISE = 0.04

Batch = tuple[elman.Array, ...]
"""The packed inputs, usable, targets and importance of some crops, each (crops, steps, …)."""


@dataclass(frozen=True)
class Schedule:
    """Each round looks for mistakes afresh, then takes `steps` steps on batches of crops."""

    rounds: int
    steps: int
    rate: float
    decay: float
    peaks: int = 48
    others: int = 96
    rehearsed: int = 48


class _Pool:
    """Lessons from which crops are drawn. With a `teacher`, its outputs are the targets."""

    def __init__(self, lessons: Sequence[Lesson], teacher: elman.Weights | None = None) -> None:
        self._lessons = lessons
        self._rows = [row for lesson in lessons for row in lesson.packed]
        self._usable = np.concatenate([lesson.blocks.usable for lesson in lessons])
        self._taught = np.concatenate(self._outputs(teacher)) if teacher else None

    def review(self, weights: elman.Weights) -> None:
        """Set the targets, and each block's chance of being drawn."""
        outputs = self._outputs(weights)
        if self._taught is None:
            parts = [
                lesson.targets(own) for lesson, own in zip(self._lessons, outputs, strict=True)
            ]
            self._targets, self._importance = map(np.concatenate, zip(*parts, strict=True))
        else:
            self._targets, self._importance = self._taught, np.zeros_like(self._taught)
            self._importance[:, windows.CORE] = self._usable[:, windows.CORE, np.newaxis]
        wanted, given = scores_of(self._targets), scores_of(np.concatenate(outputs))
        counts = self._importance[..., 0]
        self.peaks = _Lottery(counts * (wanted > 0.5))
        self.others = _Lottery(counts * (wanted <= 0.5) * (given + 3e-4))

    def crops(self, drawn: elman.Array) -> Batch:
        rows, blocks = np.divmod(drawn, windows.BLOCKS)
        steps = blocks[:, np.newaxis] + CROP
        packed = np.empty((*steps.shape, inputs.COUNT), np.int8)
        for crop, row, first in zip(packed, rows.tolist(), steps[:, 0].tolist(), strict=True):
            crop[:] = self._rows[row][first : first + len(CROP)]
        at = rows[:, np.newaxis], steps
        return packed, self._usable[at], self._targets[at], self._importance[at]

    def _outputs(self, weights: elman.Weights) -> list[elman.Array]:
        return windows.in_parallel(lambda lesson: lesson.outputs(weights), self._lessons)


class _Lottery:
    def __init__(self, chances: elman.Array) -> None:
        self._edges = np.cumsum(chances, dtype=np.float64)
        self.empty = not self._edges[-1] > 0

    def draw(self, count: int, rng: Generator) -> elman.Array:
        tickets = rng.uniform(0, self._edges[-1], 0 if self.empty else count)
        return np.searchsorted(self._edges, tickets, side="right")


def fit(
    lessons: Sequence[Lesson],
    schedule: Schedule,
    rng: Generator,
    on_progress: OnProgress,
    base: elman.Weights | None = None,
    rehearsal: Sequence[Lesson] = (),
) -> elman.Weights:
    """Learn the lessons, while still answering as `base` does on the `rehearsal`."""
    adam = elman.Adam(base or elman.initial(inputs.COUNT, HIDDEN, rng), base, schedule.decay)
    new = _Pool(lessons)
    pools = [(new, schedule.peaks, schedule.others)]
    if base and rehearsal:
        pools.append((_Pool(rehearsal, base), schedule.rehearsed, schedule.rehearsed))
    total = schedule.rounds * schedule.steps
    losses = []
    with windows.blas().limit(limits=1):
        for step in range(total):
            if step % schedule.steps == 0:
                for pool, _, _ in pools:
                    pool.review(adam.weights)
                _require_both(new)
            batches = [
                pool.crops(np.r_[pool.peaks.draw(peaks, rng), pool.others.draw(others, rng)])
                for pool, peaks, others in pools
            ]
            loss, gradients = _gradient(adam.weights, batches, rng)
            adam.step(gradients, schedule.rate * min((step + 1) / 20, 1 - step / total))
            losses.append(loss)
            if (step + 1) * REPORTS // total > step * REPORTS // total:
                on_progress((step + 1) / total, float(np.mean(losses)))
                losses = []
    return adam.weights


def _require_both(pool: _Pool) -> None:
    if pool.peaks.empty:
        raise BadInput("no accepted spike label lies in usable EEG")
    if pool.others.empty:
        raise BadInput("no rejected spike label and no read span lies in usable EEG")


def _gradient(
    weights: elman.Weights, batches: list[Batch], rng: Generator
) -> tuple[float, elman.Weights]:
    packed, usable, targets, importance = (
        np.concatenate(parts).swapaxes(0, 1) for parts in zip(*batches, strict=True)
    )
    values = unpack(packed)
    noise = np.frombuffer(rng.bytes(values.size), np.int8).reshape(values.shape)
    values += noise * np.float32(INPUT_NOISE / 74)  # 74 is the SD of a random byte.
    importance[:WARM_UP] = 0
    return elman.gradient(weights, values, usable, targets, importance / values.shape[1])
