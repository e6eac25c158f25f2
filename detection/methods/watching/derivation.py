"""Where the absence setting's weights come from: least squares on simulated spike-and-wave."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.random import Generator

from detection.methods.seizures.rhythms import log_uniform, spike_and_wave
from detection.methods.watching.absence import WINDOW_S, Absence
from detection.methods.watching.watcher import Watcher
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene

ONSET_S, LENGTH_S = 10, 3
SIZES_UV = (200, 700)
PLANTED = 120


def planted_absences(backgrounds: Sequence[Scene], count: int, rng: Generator) -> Iterator[Scene]:
    """Pieces of the backgrounds in turn. Each ends in an absence of its own pace, form and size."""
    for index in range(count):
        whole = backgrounds[index % len(backgrounds)]
        size = round((ONSET_S + LENGTH_S) * whole.rate_hz)
        first = rng.integers(whole.values.shape[1] - size)
        mark = Mark(ONSET_S, LENGTH_S, "seizure")
        scene = Scene(whole.channels, whole.values[:, first : first + size].copy(), [mark])
        spike_and_wave(scene, ONSET_S, LENGTH_S, log_uniform(rng, *SIZES_UV), rng)
        yield scene


def fit_weights(backgrounds: Sequence[Scene], rng: Generator) -> Floats:
    """Aim at 0 in the backgrounds and at 1 early in an absence, the two weighing the same."""
    early = slice(*(round((ONSET_S + s) / Absence.step_s) for s in (WINDOW_S / 2, 2 * WINDOW_S)))
    planted = planted_absences(backgrounds, PLANTED, rng)
    sides = [_inputs(scene) for scene in backgrounds], [_inputs(s)[early] for s in planted]
    rest, absence = (rows[np.isfinite(rows[:, 1])] for rows in map(np.vstack, sides))
    products = rest.T @ rest / len(rest) + absence.T @ absence / len(absence)
    return np.asarray(np.linalg.solve(products, absence.mean(axis=0)), np.float64)


class _Recorder(Absence):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene.channels)
        self.rows: list[list[float]] = []

    def inputs(self, window: Floats, seizing: bool) -> list[float] | None:
        # Never told of a seizure, so that the weights in use play no part in the new ones.
        inputs = super().inputs(window, False)
        self.rows.append([1.0, *(inputs or [np.nan] * 3)[:3]])
        return inputs


def _inputs(scene: Scene) -> Floats:
    """A constant, ApEn and the two bands, for each step."""
    recorder = _Recorder(scene)
    Watcher(scene.channels, range(len(scene.channels)), recorder).feed(0, scene.values)
    return np.array(recorder.rows)
