"""The real EEG behind every spike starter: who trains, who sets thresholds, who is scored."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.random import Generator

from detection.methods.evaluation import summary
from detection.methods.interface import Example, Method, Options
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
    """A public data set."""

    folder: str
    credit: str
    false_per_min: float | None
    """The most that a threshold may allow. None where the EEG may hold unmarked spikes."""


SOURCES = (
    Source(
        "healthy", "EEG During Mental Arithmetic Tasks (Zyma et al. 2019, PhysioNet; ODC-By)", 1.25
    ),
    Source(
        "cohort",
        "the controls of the Guinea-Bissau and Nigeria epilepsy EEGs (van Hees et al. 2018; "
        "CC BY 4.0)",
        3.0,
    ),
    Source(
        "seizures-siena",
        "the Siena Scalp EEG Database between seizures (Detti 2020, PhysioNet; CC BY 4.0)",
        None,
    ),
)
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


@contextmanager
def open_people(data: Path, rng: Generator) -> Iterator[list[People]]:
    """Of each source's people, a quarter are kept for the scores and a fifth for the threshold.

    Call it first on a generator made from the seed, so that all methods hold out the same people.
    """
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


def minutes_read(examples: Sequence[Example]) -> float:
    return sum(spans.total(example.read) for example in examples) / 60


def with_discharges(example: Example, rng: Generator) -> Example:
    scene = Scene.from_signals(example.signals, *example.read[0])
    for time in waves.moments(rng, 8, scene.duration_s, 5):
        plant_discharges(scene, Focus.random(rng), [time], rng)
    return replace(example, signals=scene.signals(), marks=scene.marks)


def tally(
    method: Method, model: Model, examples: Sequence[Example], options: Options | None = None
) -> Tally:
    total = Tally()
    for example in examples:
        found = analyse_all(method, example.signals, model, options or {}).detections
        total += score(method.kind, found, example.marks, example.read)
    return total


def card_scores(
    method: Method, model: Model, groups: Sequence[People], rng: Generator
) -> dict[str, Any]:
    """A starter's scores on the test people."""
    planted = [with_discharges(example, rng) for example in groups[0].test]
    return {
        "how": f"simulated discharges of 60 to 200 µV in {len(planted)} healthy people who were "
        "used neither for training nor for the threshold",
        **summary(tally(method, model, planted)),
        **{
            f"false_per_min_{group.source.folder}": tally(method, model, group.test).false_per_min
            for group in groups
        },
    }


def starter_card(
    groups: Sequence[People], limits: Sequence[str], seed: int, scores: dict[str, Any]
) -> dict[str, Any]:
    """For a starter that learned from discharges planted in all SOURCES. `limits` are its own."""
    seen = sorted({one.patient for group in groups for one in (*group.training, *group.threshold)})
    return {
        "data": f"Simulated discharges and artifacts, planted in simulated EEG and in that of "
        f"{len(seen)} people from {'; '.join(source.credit for source in SOURCES)}.",
        "limits": [*STARTER_LIMITS, *limits],
        "patients": seen,
        "seed": seed,
        "scores": scores,
    }
