"""The first training: practice scenes in real backgrounds, and a committee fitted to them."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from detection.methods.interface import Example
from detection.methods.spikes import features, network, pages
from detection.methods.spikes.lessons import Lessons, lessons_on
from detection.methods.spikes.practice import practice_scene
from portal.eeg.electrodes import side
from portal.eeg.header import Channel
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene

SPEEDS = (0.7, 0.8, 0.9, 1.0, 1.0, 1.1, 1.2)
EXACT_S = 0.04
BATCH = 256
STEPS = 3000
RATE = 3e-3
DECAY = 0.1
NOISE = 0.15


def practise(
    backgrounds: Sequence[tuple[float, Sequence[Example]]],
    scenes: int,
    arrays: network.Weights,
    rng: Generator,
) -> Lessons:
    """`backgrounds` holds spike-free recordings, each list with its share of the scenes.

    The simulator makes the rest. The recordings also serve as they are.
    """
    shares = np.cumsum([share for share, _ in backgrounds])

    def one_scene(own: Generator) -> Lessons:
        chosen = int(np.searchsorted(shares, own.random()))
        real = _excerpt(backgrounds[chosen][1], own) if chosen < len(backgrounds) else None
        scene = practice_scene(real, own)
        marks = [mark for mark in scene.marks if mark.kind == "spike"]
        example = Example("simulated", scene.signals(), marks, [(0.0, scene.duration_s)])
        return lessons_on(example, 0, arrays, EXACT_S)

    plain = [
        lessons_on(example, index, arrays)
        for _, examples in backgrounds
        for example in examples
        for index in pages.covering(example.signals, example.read)
    ]
    return Lessons.joined([*plain, *map(one_scene, rng.spawn(scenes))])


def _excerpt(examples: Sequence[Example], rng: Generator) -> Scene:
    """At another speed, perhaps backwards or mirrored, so that a few people stand for many."""
    example, speed = examples[int(rng.integers(len(examples)))], rng.choice(SPEEDS)
    start = rng.uniform(0, max(example.read[0][1] - pages.PAGE_S * speed, 0))
    stop = min(start + pages.PAGE_S * speed, example.read[0][1])
    scene = Scene.from_signals(example.signals, start, stop)
    channels = [replace(channel, rate_hz=channel.rate_hz * speed) for channel in scene.channels]
    if rng.random() < 0.5:
        channels = [_mirrored(channel) for channel in channels]
    values = scene.values - scene.values.mean(axis=1, keepdims=True)
    return Scene(channels, values[:, :: rng.choice([1, 1, -1])]).resampled(pages.RATE_HZ)


def _mirrored(channel: Channel) -> Channel:
    if channel.reference or not channel.electrode:
        return channel
    step = 1 if side(channel.electrode) == "left" else -1
    name = re.sub(r"\d+", lambda number: str(int(number[0]) + step), channel.electrode)
    return replace(channel, name=name, electrode=name)


def school(lessons: Lessons, rng: Generator, steps: int = STEPS) -> network.Weights:
    """A new committee. Most candidates are plainly nothing, so the later steps skip most such.

    It is not shown the beams: on simulated fields it comes to trust them more than real EEG earns.
    """
    lessons = replace(lessons, features=np.delete(lessons.features, features.BEAMS, axis=1))
    start = network.untrained(lessons.features.shape[1], rng)
    chances = np.where(lessons.targets > 0, 1, 0.25)
    weights = _fit(start, lessons, chances, steps // 5, rng)
    easy = (network.log_odds(weights, lessons.features) < -4) & (lessons.targets == 0)
    weights = _fit(weights, lessons, np.where(easy, 0.1, 1), steps, rng)
    weights["weights0"][:, -1] = 0  # The context was blank, so all that was learned of it is noise.
    blank = np.full(len(features.BEAMS), features.BEAMS[0])
    return weights | {"weights0": np.insert(weights["weights0"], blank, 0, axis=1)}


def _fit(
    start: network.Weights, lessons: Lessons, chances: Floats, steps: int, rng: Generator
) -> network.Weights:
    rows = rng.choice(len(lessons), (steps, network.MEMBERS, BATCH), p=chances / chances.sum())
    # Noise keeps the judge from leaning on details that only the simulator gets exactly so.
    noise = NOISE * rng.standard_normal((64 * BATCH, lessons.features.shape[1]), np.float32)
    batches = iter(rows)

    def draw() -> network.Batch:
        batch, first = next(batches), rng.integers(len(noise) - BATCH)
        return lessons.features[batch] + noise[first : first + BATCH], lessons.targets[batch]

    return network.fit(start, draw, steps, RATE, DECAY)
