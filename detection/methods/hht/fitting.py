"""The training loop. Spikes are rare, so it dwells on them and on the network's own mistakes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from detection.methods.hht import inputs, windows
from detection.methods.hht.events import scores_of
from detection.methods.hht.lessons import Lesson, unpack
from detection.methods.hht.network import Adam, Array, Network, Weights
from detection.methods.interface import OnProgress
from detection.methods.threads import blas, in_parallel
from portal.eeg.errors import BadInput

HIDDEN = 96
# Back-propagation runs over short crops. The first steps of each only fill the context.
CROP = np.arange(-8, 3)
WARM_UP = 5
REPORTS = 50
# Crops in a batch: on peaks, elsewhere, and as many again of each from the rehearsal.
PEAKS, OTHERS, REHEARSED = 48, 96, 32
LEAST_CHANCE = 3e-4
LESSONS_PER_ROUND = 600

Batch = tuple[Array, ...]
"""The packed inputs, usable, targets and importance of some crops, each (crops, steps, …)."""


@dataclass(frozen=True)
class Schedule:
    """Each round looks for mistakes afresh, then takes `steps` steps on batches of crops.

    `noise` is the SD of what is added to the inputs, so that few labels are not learnt by heart.
    With `shifted` crops, a drawn block may lie at any step after the warm-up. Otherwise it always
    lies at the same one, and given few labels a recurrent network learns to count to that step.
    """

    rounds: int
    steps: int
    rate: float
    decay: float
    noise: float = 0.14
    shifted: bool = True
    others: int = OTHERS


class _Pool:
    """Lessons to draw crops from: their peaks, and other blocks by how high `weights` score them.

    The targets are the labels, or else the outputs that are `taught`.
    """

    def __init__(
        self,
        network: Network,
        lessons: Sequence[Lesson],
        weights: Weights,
        taught: Array | None = None,
    ) -> None:
        self._rows = [row for lesson in lessons for row in lesson.packed]
        self._usable = np.concatenate([lesson.blocks.usable for lesson in lessons])
        outputs = _outputs(network, lessons, weights)
        if taught is None:
            parts = [lesson.targets(own) for lesson, own in zip(lessons, outputs, strict=True)]
            self._targets, self._importance = map(np.concatenate, zip(*parts, strict=True))
        else:
            self._targets, self._importance = taught, np.zeros_like(taught)
            self._importance[:, windows.CORE] = self._usable[:, windows.CORE, np.newaxis]
        wanted, given = scores_of(self._targets), scores_of(np.concatenate(outputs))
        counts = self._importance[..., 0]
        # A labelled peak is one however few readers accepted it.
        peak = wanted > (0 if taught is None else 0.5)
        self.peaks = _Lottery(counts * peak)
        self.others = _Lottery(counts * ~peak * (given + LEAST_CHANCE))

    def crops(self, peaks: int, others: int, shifted: bool, rng: Generator) -> Batch:
        drawn = np.r_[self.peaks.draw(peaks, rng), self.others.draw(others, rng)]
        rows, blocks = np.divmod(drawn, windows.BLOCKS)
        if shifted:
            blocks = np.maximum(blocks - rng.choice(CROP[WARM_UP:], len(blocks)), -CROP[0])
        steps = blocks[:, np.newaxis] + CROP
        packed = np.empty((*steps.shape, inputs.COUNT), np.int8)
        for crop, row, first in zip(packed, rows.tolist(), steps[:, 0].tolist(), strict=True):
            crop[:] = self._rows[row][first : first + len(CROP)]
        at = rows[:, np.newaxis], steps
        return packed, self._usable[at], self._targets[at], self._importance[at]


class _Lottery:
    def __init__(self, chances: Array) -> None:
        self._edges = np.cumsum(chances, dtype=np.float64)
        self.empty = not self._edges[-1] > 0

    def draw(self, count: int, rng: Generator) -> Array:
        tickets = rng.uniform(0, self._edges[-1], 0 if self.empty else count)
        return np.searchsorted(self._edges, tickets, side="right")


def fit(
    network: Network,
    lessons: Sequence[Lesson],
    schedule: Schedule,
    rng: Generator,
    on_progress: OnProgress,
    base: Weights | None = None,
    rehearsal: Sequence[Lesson] = (),
) -> Weights:
    """Learn the lessons, while still answering as `base` does on the `rehearsal`."""
    adam = Adam(base or network.initial(inputs.COUNT, HIDDEN, rng), base, schedule.decay)
    taught = np.concatenate(_outputs(network, rehearsal, base)) if base and rehearsal else None
    total = schedule.rounds * schedule.steps
    losses = []
    with blas().limit(limits=1):
        for step in range(total):
            if step % schedule.steps == 0:
                new = _Pool(network, _sample(lessons, rng), adam.weights)
                old = None if taught is None else _Pool(network, rehearsal, adam.weights, taught)
                _require_both(new)
            batches = [new.crops(PEAKS, schedule.others, schedule.shifted, rng)]
            batches += [old.crops(REHEARSED, REHEARSED, schedule.shifted, rng)] if old else []
            loss, gradients = _gradient(network, adam.weights, batches, schedule.noise, rng)
            adam.step(gradients, schedule.rate * min((step + 1) / 20, 1 - step / total))
            losses.append(loss)
            if (step + 1) * REPORTS // total > step * REPORTS // total:
                on_progress((step + 1) / total, float(np.mean(losses)))
                losses = []
    return adam.weights


def _sample(lessons: Sequence[Lesson], rng: Generator) -> list[Lesson]:
    """Of those with accepted marks and of the others alike, so that a rare sort is never lost."""
    share = min(LESSONS_PER_ROUND / len(lessons), 1)
    chosen = []
    for wanted in (True, False):
        sort = [one for one in lessons if any(not m.rejected for m in one.marks) == wanted]
        count = max(round(share * len(sort)), LESSONS_PER_ROUND // 10)
        chosen += [sort[index] for index in rng.permutation(len(sort))[:count]]
    return chosen


def _outputs(network: Network, lessons: Sequence[Lesson], weights: Weights) -> list[Array]:
    return in_parallel(lambda lesson: lesson.outputs(network, weights), lessons)


def _require_both(pool: _Pool) -> None:
    if pool.peaks.empty:
        raise BadInput("no accepted spike label lies in usable EEG")
    if pool.others.empty:
        raise BadInput("no rejected spike label and no read span lies in usable EEG")


def _gradient(
    network: Network, weights: Weights, batches: list[Batch], noise: float, rng: Generator
) -> tuple[float, Weights]:
    packed, usable, targets, importance = (
        np.concatenate(parts).swapaxes(0, 1) for parts in zip(*batches, strict=True)
    )
    values = unpack(packed)
    draws = np.frombuffer(rng.bytes(values.size), np.int8).reshape(values.shape)
    values += draws * np.float32(noise / 74)  # 74 is the SD of a random byte.
    importance[:WARM_UP] = 0
    return network.gradient(weights, values, usable, targets, importance / values.shape[1])
