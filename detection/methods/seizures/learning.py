"""From labelled recordings to a model."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator
from threadpoolctl import threadpool_limits

from detection.methods.interface import Example, OnProgress
from detection.methods.model import Model
from detection.methods.seizures import inputs, network
from detection.methods.seizures.clips import choose_places, clip_of
from detection.methods.seizures.lessons import Course, Lesson, lessons_from, reminders_from
from detection.methods.seizures.network import Schedule, Weights

NAME = "seizures"
THRESHOLD = 0.45
FRESH = Schedule(steps=2000, rate=4e-3, pull=0.3, noise=0.6)
FURTHER = Schedule(steps=300, rate=1e-3, pull=5.0, noise=0.6, anchored=True)
"""A few labels should correct a model, not replace what it knows."""

METHOD = (
    "Each second, each channel's ApEn, spectrum and rhythm, and how they have changed over the "
    "10 s before and after, are set against its own background. Small networks pool any number of "
    "channels into the odds of a seizure."
)
LIMITS = (
    "It misses seizures shorter than about 5 s, and those that show on the scalp only as "
    "flattening or muscle.",
    "A seizure that fills over seven tenths of the eleven minutes around it becomes the "
    "background, so status epilepticus can be missed.",
    "Arousals, rhythmic movement and runs of discharges can raise false alarms.",
)

_VARIATIONS = 400
"""Of all clips together, which bounds the time and the memory of training."""
_ROUNDS = (2, 12)
_PREPARING_SHARE = 0.7


def train(
    examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
) -> Model:
    rng = np.random.default_rng(seed)
    places = choose_places(examples, rng)
    rounds = int(np.clip(_VARIATIONS // max(len(places), 1), *_ROUNDS))
    lessons: list[Lesson] = []
    for done, place in enumerate(places, 1):
        clip = clip_of(*place, rng)
        lessons += [*lessons_from(clip, rounds, rng), *reminders_from(clip, rounds // 2, rng)]
        on_progress(_PREPARING_SHARE * done / len(places), None)

    def on_loss(done: float, loss: float) -> None:
        on_progress(_PREPARING_SHARE + (1 - _PREPARING_SHARE) * done, loss)

    return fit(lessons, base, rng, on_loss)


def fit(
    lessons: Sequence[Lesson],
    base: Model | None,
    rng: Generator,
    on_loss: Callable[[float, float], None] = lambda done, loss: None,
) -> Model:
    course = Course(lessons, rng)
    start: Weights = base.arrays if base else network.untrained(course.sample(), rng)
    # BLAS sums in an order that depends on the number of threads.
    with threadpool_limits(1):
        weights = network.fit(start, course.draw, FURTHER if base else FRESH, rng, on_loss)
    threshold = base.parameters["threshold"] if base else THRESHOLD
    parameters = {"threshold": threshold, "features": inputs.description()}
    return Model(NAME, parameters, weights, {"method": METHOD, "limits": list(LIMITS)})
