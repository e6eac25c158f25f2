"""The model that ships: simulated discharges in real backgrounds, scored on other people."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from detection.methods.evaluation import summary
from detection.methods.hht import practice, windows
from detection.methods.hht.fitting import Schedule, fit
from detection.methods.hht.lessons import Lesson, lessons_from
from detection.methods.hht.method import LIMITS, HhtSrnn, as_model
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.running import analyse_all
from detection.methods.scoring import Tally, score
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.folders import Entry, scan_folder
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import read_label_file, to_marks
from portal.eeg.simulator import Focus, Scene, plant_discharges, waves


@dataclass(frozen=True)
class Source:
    """A public data set. `share` is its part of the scenes; the simulator makes the rest."""

    folder: str
    credit: str
    share: float
    false_per_min: float | None
    """The most that the threshold allows. None where the EEG may hold unmarked spikes."""


SOURCES = (
    Source(
        "healthy",
        "EEG During Mental Arithmetic Tasks (Zyma et al. 2019, PhysioNet; ODC-By)",
        0.35,
        1.25,
    ),
    Source(
        "cohort",
        "the controls of the Guinea-Bissau and Nigeria epilepsy EEGs (van Hees et al. 2018; "
        "CC BY 4.0)",
        0.2,
        3.0,
    ),
    Source(
        "seizures-siena",
        "the Siena Scalp EEG Database between seizures (Detti 2020, PhysioNet; CC BY 4.0)",
        0.25,
        None,
    ),
)
SCENES = 700
# Short on purpose: longer training learns the simulator's habits, and finds fewer real discharges.
SCHEDULE = Schedule(rounds=12, steps=270, rate=5e-3, decay=0.1)
LOWEST_THRESHOLD = 0.1
STARTER_LIMITS = (
    "It has seen no real discharge: every spike that it learned from was simulated.",
    "Its backgrounds are mostly waking adults, so expect more false detections in sleep and in "
    "children.",
    "Its sensitivity and PPV are for simulated discharges, and are lower on real ones.",
)


@dataclass(frozen=True)
class People:
    """One source's recordings, by what they are used for. Nobody is in two of the lists."""

    source: Source
    training: list[Example]
    threshold: list[Example]
    test: list[Example]


def build(data: Path, seed: int) -> Model:
    """From the folders under `data` that SOURCES names."""
    rng = np.random.default_rng(seed)
    with open_people(data, rng) as groups:
        weights = fit(lessons(groups, SCENES, rng), SCHEDULE, rng, lambda done, loss: None)
        threshold = choose_threshold(as_model(weights, LOWEST_THRESHOLD, {}), groups)
        scores = _scores(as_model(weights, threshold, {}), groups, rng)
    seen = sorted({one.patient for group in groups for one in (*group.training, *group.threshold)})
    card = {
        "data": f"Simulated discharges and artifacts, planted in simulated EEG and in that of "
        f"{len(seen)} people from {'; '.join(source.credit for source in SOURCES)}.",
        "limits": [*STARTER_LIMITS, *LIMITS],
        "patients": seen,
        "seed": seed,
        "scores": scores,
    }
    return as_model(weights, threshold, card)


@contextmanager
def open_people(data: Path, rng: Generator) -> Iterator[list[People]]:
    """Of each source's people, a quarter are kept for the scores and a fifth for the threshold."""
    with ExitStack() as stack:
        groups = []
        for source in SOURCES:
            entries = scan_folder(data / source.folder)
            entries = [e for e in entries if e.participant.get("group", "control") == "control"]
            order = rng.permutation(sorted({entry.patient for entry in entries})).tolist()
            if len(order) < 5:
                raise BadInput(f"{data / source.folder}: needs 5 people, and has {len(order)}")
            test = round(len(order) / 4)
            held = test + (len(order) // 5 if source.false_per_min else 0)
            examples = [_background(entry, stack) for entry in entries]
            parts = (order[held:], order[test:held], order[:test])
            groups.append(People(source, *([e for e in examples if e.patient in p] for p in parts)))
        yield groups


def _background(entry: Entry, stack: ExitStack) -> Example:
    """A recording, taken to be free of spikes until just before its first marked event."""
    signals = stack.enter_context(open_recording(entry.fileset.main))
    marks = to_marks(read_label_file(entry.events)) if entry.events else []
    stop = min([mark.onset - 2 for mark in marks], default=signals.header.duration_s)
    return Example(entry.patient, signals, [], [(0.0, stop)])


def lessons(groups: Sequence[People], scenes: int, rng: Generator) -> list[Lesson]:
    """The training people as they are, then scenes with discharges."""
    plain = [example for group in groups for example in group.training]
    shares = np.cumsum([group.source.share for group in groups])

    def one_scene(own: Generator) -> list[Lesson]:
        chosen = int(np.searchsorted(shares, own.random()))
        real = _excerpt(groups[chosen].training, own) if chosen < len(groups) else None
        return practice.practise(real, own)

    def as_it_is(example: Example) -> list[Lesson]:
        return lessons_from(example, windows.covering(example.signals, example.read))

    parts = windows.in_parallel(as_it_is, plain) + windows.in_parallel(one_scene, rng.spawn(scenes))
    return [lesson for part in parts for lesson in part]


def _excerpt(examples: Sequence[Example], rng: Generator) -> Scene:
    """Played a little slower or faster, so that a few people stand for many."""
    example = examples[int(rng.integers(len(examples)))]
    speed = rng.choice([0.7, 0.8, 0.9, 1.0, 1.0, 1.1])
    start = rng.uniform(0, example.read[0][1] - practice.SCENE_S * speed)
    scene = Scene.from_signals(example.signals, start, start + practice.SCENE_S * speed)
    channels = [replace(channel, rate_hz=channel.rate_hz * speed) for channel in scene.channels]
    return Scene(channels, scene.values)


def choose_threshold(model: Model, groups: Sequence[People]) -> float:
    """The lowest that keeps every source's threshold people within its false detections."""
    threshold = LOWEST_THRESHOLD
    for group in groups:
        if group.source.false_per_min:
            runs = [analyse_all(HhtSrnn(), one.signals, model, {}) for one in group.threshold]
            scores = sorted((found.score for run in runs for found in run.detections), reverse=True)
            minutes = sum(spans.total(one.read) for one in group.threshold) / 60
            allowed = int(group.source.false_per_min * minutes)
            threshold = max([threshold, *scores[allowed : allowed + 1]])
    return float(np.ceil(threshold * 100) / 100)


def _scores(model: Model, groups: Sequence[People], rng: Generator) -> dict[str, Any]:
    planted = [_with_discharges(example, rng) for example in groups[0].test]
    return {
        "how": f"simulated discharges of 60 to 200 µV in {len(planted)} healthy people who were "
        "used neither for training nor for the threshold",
        **summary(tally(model, planted)),
        **{
            f"false_per_min_{group.source.folder}": tally(model, group.test).false_per_min
            for group in groups
        },
    }


def _with_discharges(example: Example, rng: Generator) -> Example:
    scene = Scene.from_signals(example.signals, *example.read[0])
    for time in waves.moments(rng, 8, scene.duration_s, 5):
        plant_discharges(scene, Focus.random(rng), [time], rng)
    return replace(example, signals=scene.signals(), marks=scene.marks)


def tally(model: Model, examples: Sequence[Example]) -> Tally:
    total = Tally()
    for example in examples:
        found = analyse_all(HhtSrnn(), example.signals, model, {}).detections
        total += score("spike", found, example.marks, example.read)
    return total
