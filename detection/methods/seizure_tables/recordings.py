"""The public recordings, as they are and as another laboratory might have made them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from detection.methods.interface import Example
from detection.methods.seizures.sources import Sets
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene, simulate_patient

EIGHT = ("T7", "C3", "Cz", "C4", "T8", "P7", "P3", "P4")
REPEATS = 4
SIMULATED = 6


def groups(sets: Sets) -> Iterator[tuple[str, list[Example]]]:
    """Each under its title. They are made one at a time, as they lie in memory."""
    siena = sets["siena"]
    yield "Siena and healthy", siena + sets["healthy"]
    yield "CHB-MIT and the absence", sets["chb-mit"] + sets["absence"]
    yield "Siena, bipolar", _changed(siena, Scene.bipolar)
    yield "Siena, 8 channels at 100 Hz", _changed(siena, on_eight_channels)
    yield "Siena, T7 alone", _changed(siena, lambda scene: scene.keeping(["T7"]))
    yield "Siena, seizure first", [_amid(example, 0, 1) for example in siena]
    yield "Siena, amid repeats of its background", [_amid(one, REPEATS, REPEATS) for one in siena]
    yield "Siena, background alone", backgrounds(siena)
    yield "Siena, two backgrounds joined", _joined(siena)
    yield "van Hees controls", sets["controls"]
    yield "van Hees patients", sets["epilepsy"]
    yield "UCD sleep, one channel", sets["sleep"]
    yield "A routine EEG and EEGLAB's tutorial", sets["others"]
    yield "Simulated, continuous, 8 channels at 100 Hz", [_simulated(n) for n in range(SIMULATED)]


def scene_of(example: Example) -> Scene:
    return Scene.from_signals(example.signals, 0, example.signals.header.duration_s)


def as_example(patient: str, scene: Scene, marks: Sequence[Mark]) -> Example:
    return Example(patient, scene.signals(), marks, [(0.0, scene.duration_s)])


def on_eight_channels(scene: Scene) -> Scene:
    return scene.keeping(EIGHT).resampled(100)


def backgrounds(examples: Sequence[Example]) -> list[Example]:
    """What precedes each one's seizure."""
    return [
        as_example(one.patient, Scene.from_signals(one.signals, 0, one.marks[0].onset), [])
        for one in examples
    ]


def _changed(examples: Sequence[Example], change: Callable[[Scene], Scene]) -> list[Example]:
    return [as_example(one.patient, change(scene_of(one)), one.marks) for one in examples]


def _halves(example: Example) -> tuple[Scene, Floats, Floats]:
    scene = scene_of(example)
    background, seizure = np.hsplit(scene.values, [round(example.marks[0].onset * scene.rate_hz)])
    return scene, background, seizure


def _amid(example: Example, before: int, after: int) -> Example:
    scene, background, seizure = _halves(example)
    values = np.hstack([*[background] * before, seizure, *[background] * after])
    mark = replace(example.marks[0], onset=before * example.marks[0].onset)
    return as_example(example.patient, Scene(scene.channels, values), [mark])


def _joined(examples: Sequence[Example]) -> list[Example]:
    """The join of two recordings of one patient, without the seizure that usually follows it."""
    joined = []
    for first, second in pairwise(examples):
        if first.patient == second.patient:
            (scene, earlier, _), (_, later, _) = _halves(first), _halves(second)
            both = Scene(scene.channels, np.hstack([earlier, later]))
            joined.append(as_example(first.patient, both, []))
    return joined


def _simulated(seed: int) -> Example:
    signals, marks = simulate_patient(seed, 1200, seizures=2, focus=("T7", "T8", "C3")[seed % 3])
    scene = on_eight_channels(Scene.from_signals(signals, 0, 1200))
    return as_example(f"simulated-{seed}", scene, [m for m in marks if m.kind == "seizure"])
