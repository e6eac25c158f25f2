"""Retraining on readers' labels, while rehearsing what the model knew.

A model carries a memory: the features of some candidates that it and its ancestors learned from.
Part of every batch asks for the old model's answers on those, so only what the labels speak
about changes.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit

from detection.methods.interface import Example, OnProgress
from detection.methods.spikes import features, network
from detection.methods.spikes.lessons import Lessons, lessons_on, pages_to_read
from detection.methods.spikes.pages import Singles
from detection.methods.threads import blas, in_parallel
from portal.eeg.errors import BadInput

Arrays = dict[str, NDArray[Any]]

MOST_PAGES = 400
READING_SHARE = 0.6
MEMORY = 5000
MOST_REMEMBERED_ANEW = 1000
MEMORY_STEP = 1 / 64
BATCH = 192
STEPS = (200, 1200)
RATE = 4e-3
NOISE = 0.1
EASY = -5.0


def learn(
    examples: Sequence[Example],
    base: Mapping[str, NDArray[Any]] | None,
    seed: int,
    on_progress: OnProgress,
) -> Arrays:
    """The arrays of a model that has learned from `examples`."""
    rng = np.random.default_rng(seed)
    lessons = _read(examples, base or {}, rng, on_progress)
    if not lessons.targets.any():
        raise BadInput("no accepted spike label lies within 0.25 s of a peak in usable EEG")
    with blas().limit(limits=1):
        return adapted(lessons, base, rng, on_progress)


def adapted(
    lessons: Lessons,
    base: Mapping[str, NDArray[Any]] | None,
    rng: Generator,
    on_progress: OnProgress,
) -> Arrays:
    if base is None:
        weights, memory = network.untrained(features.COUNT, rng), remembered(lessons.features[:0])
    else:
        weights, memory = {n: base[n] for n in network.shapes(features.COUNT)}, base["memory"]
    old = _rehearsal(weights, memory, rng)
    steps = int(np.clip(4 * lessons.decided.sum(), *STEPS))
    # The second half picks its hard negatives anew, since the first moves the boundary.
    for half in range(2):

        def report(done: float, loss: float | None, half: int = half) -> None:
            on_progress(READING_SHARE + (1 - READING_SHARE) * (half + done) / 2, loss)

        weights = _fit(weights, lessons, old, steps // 2, rng, report)
    anew = remembered(lessons.features[worth_keeping(weights, lessons, MOST_REMEMBERED_ANEW, rng)])
    kept = memory[np.sort(rng.permutation(len(memory))[: MEMORY - len(anew)])]
    return {**(base or {}), **weights, "memory": np.concatenate([kept, anew])}


def remembered(values: Singles) -> NDArray[np.int8]:
    return np.asarray(np.rint(values / MEMORY_STEP).clip(-127, 127), np.int8)


def worth_keeping(
    weights: network.Weights, lessons: Lessons, most: int, rng: Generator
) -> NDArray[np.intp]:
    """Rows for the memory: mostly discharges and near misses, and at most a fifth of them all."""
    odds = network.log_odds(weights, lessons.features)
    luck = rng.gumbel(size=len(odds)) + np.where(lessons.decided, 0, 0.6 * odds.clip(-8, 0))
    count = min(most, max(len(lessons) // 5, int(lessons.decided.sum())))
    return np.sort(np.argsort(-luck)[:count])


def _read(
    examples: Sequence[Example],
    arrays: Mapping[str, Singles],
    rng: Generator,
    on_progress: OnProgress,
) -> Lessons:
    todo, parts = pages_to_read(examples, MOST_PAGES, rng), []
    for first in range(0, len(todo), 32):
        block = todo[first : first + 32]
        parts += in_parallel(lambda pair: lessons_on(examples[pair[0]], pair[1], arrays), block)
        on_progress(READING_SHARE * len(parts) / len(todo), None)
    return Lessons.joined(parts)


def _rehearsal(weights: network.Weights, memory: NDArray[np.int8], rng: Generator) -> Lessons:
    """The memory, blurred to cover the ground between its rows, with the old model's answers."""
    rows = np.tile(memory.astype(np.float32) * MEMORY_STEP, (3, 1))
    rows += NOISE * rng.standard_normal(rows.shape, np.float32)
    return Lessons(rows, expit(network.log_odds(weights, rows)), np.zeros(len(rows), np.float32))


def _fit(
    start: network.Weights,
    lessons: Lessons,
    old: Lessons,
    steps: int,
    rng: Generator,
    on_loss: OnProgress,
) -> network.Weights:
    # Discharges are drawn no oftener than the negatives that they could be taken for, which
    # keeps the score a probability.
    easy = (network.log_odds(start, lessons.features) < EASY) & (lessons.decided == 0)
    chances = np.where(easy, 0.1, 1.0)
    share = 0.5 * chances.sum() / (chances.sum() + 30) if len(old) else 1.0
    chances = np.append(share * chances / chances.sum(), np.full(len(old), 1 - share) / len(old))
    both = Lessons.joined([lessons, old])
    batches = iter(rng.choice(len(both), (steps, network.MEMBERS, BATCH), p=chances))
    noise = NOISE * rng.standard_normal((32 * BATCH, both.features.shape[1]), np.float32)

    def draw() -> network.Batch:
        rows, first = next(batches), rng.integers(len(noise) - BATCH)
        is_new = (rows < len(lessons))[..., np.newaxis]
        return both.features[rows] + is_new * noise[first : first + BATCH], both.targets[rows]

    return network.fit(start, draw, steps, RATE, on_loss=on_loss)
