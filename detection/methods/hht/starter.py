"""The model that ships: simulated discharges in real backgrounds, scored on other people."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from detection.methods.backgrounds import (
    People,
    card_scores,
    minutes_read,
    open_people,
    starter_card,
)
from detection.methods.hht import practice, windows
from detection.methods.hht.fitting import Schedule, fit
from detection.methods.hht.lessons import Lesson, lessons_from
from detection.methods.hht.method import LIMITS, Hht, HhtSrnn
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.running import analyse_all
from detection.methods.threads import in_parallel
from portal.eeg.simulator import Scene

SHARES = {"healthy": 0.35, "cohort": 0.2, "seizures-siena": 0.25}
"""Each source's part of the scenes. The simulator makes the rest."""
SCENES = 700
# Short on purpose: longer training learns the simulator's habits, and finds fewer real discharges.
SCHEDULE = Schedule(rounds=12, steps=270, rate=5e-3, decay=0.1, noise=0.08, shifted=False)
LOWEST_THRESHOLD = 0.1


def build(data: Path, seed: int) -> Model:
    return build_for(HhtSrnn(), data, seed)


def build_for(method: Hht, data: Path, seed: int) -> Model:
    """From the folders under `data` that SOURCES names."""
    rng = np.random.default_rng(seed)
    with open_people(data, rng) as groups:
        weights = fit(
            method.network, lessons(groups, SCENES, rng), SCHEDULE, rng, lambda done, loss: None
        )
        threshold = choose_threshold(method, method.as_model(weights, LOWEST_THRESHOLD, {}), groups)
        scores = card_scores(method, method.as_model(weights, threshold, {}), groups, rng)
    return method.as_model(weights, threshold, starter_card(groups, LIMITS, seed, scores))


def lessons(groups: Sequence[People], scenes: int, rng: Generator) -> list[Lesson]:
    """The training people as they are, then scenes with discharges."""
    plain = [example for group in groups for example in group.training]
    shares = np.cumsum([SHARES[group.source.folder] for group in groups])

    def one_scene(own: Generator) -> list[Lesson]:
        chosen = int(np.searchsorted(shares, own.random()))
        real = _excerpt(groups[chosen].training, own) if chosen < len(groups) else None
        return practice.practise(real, own)

    def as_it_is(example: Example) -> list[Lesson]:
        return lessons_from(example, windows.covering(example.signals, example.read))

    parts = in_parallel(as_it_is, plain) + in_parallel(one_scene, rng.spawn(scenes))
    return [lesson for part in parts for lesson in part]


def _excerpt(examples: Sequence[Example], rng: Generator) -> Scene:
    """Played a little slower or faster, so that a few people stand for many."""
    example = examples[int(rng.integers(len(examples)))]
    speed = rng.choice([0.7, 0.8, 0.9, 1.0, 1.0, 1.1])
    start = rng.uniform(0, example.read[0][1] - practice.SCENE_S * speed)
    scene = Scene.from_signals(example.signals, start, start + practice.SCENE_S * speed)
    channels = [replace(channel, rate_hz=channel.rate_hz * speed) for channel in scene.channels]
    return Scene(channels, scene.values)


def choose_threshold(method: Hht, model: Model, groups: Sequence[People]) -> float:
    """The lowest that keeps every source's threshold people within its false detections."""
    threshold = LOWEST_THRESHOLD
    for group in groups:
        if most := group.source.false_per_min:
            runs = [analyse_all(method, one.signals, model, {}) for one in group.threshold]
            scores = sorted((found.score for run in runs for found in run.detections), reverse=True)
            allowed = int(most * minutes_read(group.threshold))
            threshold = max([threshold, *scores[allowed : allowed + 1]])
    return float(np.ceil(threshold * 100) / 100)
