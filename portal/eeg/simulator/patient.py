"""A whole simulated recording."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from portal.eeg.header import Channel
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals
from portal.eeg.simulator import background, waves
from portal.eeg.simulator.artifacts import add_artifacts
from portal.eeg.simulator.discharges import Focus, plant_discharges
from portal.eeg.simulator.scene import Scene
from portal.eeg.simulator.seizure import add_seizure
from portal.eeg.spans import Span

ELECTRODES = [
    "Fp1",
    "Fp2",
    "F7",
    "F3",
    "Fz",
    "F4",
    "F8",
    "T7",
    "C3",
    "Cz",
    "C4",
    "T8",
    "P7",
    "P3",
    "Pz",
    "P4",
    "P8",
    "O1",
    "O2",
]
USUAL_FOCI = ["F7", "F8", "T7", "T8", "F7", "F8", "T7", "T8", "F3", "F4", "C3", "C4", "P7", "P8"]
SEIZURE_SLOT_S = 30.0


def simulate_patient(
    seed: int,
    duration_s: float,
    *,
    spikes_per_min: float = 4.0,
    seizures: int = 0,
    artifacts_per_min: float = 8.0,
    focus: Focus | str | None = None,
    rate_hz: float = 250.0,
) -> tuple[Signals, list[Mark]]:
    """A waking adult's 19 electrodes against linked ears, and an ECG, in µV.

    Spikes and seizures arise at `focus`, which may be an electrode's name and is chosen from the
    seed if not given. Each seizure needs 30 s of recording. The marks are sorted, and of kind
    "spike", "seizure" or "artifact", with the form or the cause as their comment.
    """
    if seizures * SEIZURE_SLOT_S > duration_s:
        raise ValueError(
            f"duration_s must be at least {SEIZURE_SLOT_S:g} for each of {seizures} seizures, "
            f"not {duration_s:g}"
        )
    rng = np.random.default_rng(seed)
    scene = resting(rng, duration_s, rate_hz)
    if not isinstance(focus, Focus):
        focus = _usual_focus(focus or str(rng.choice(USUAL_FOCI)), rng)
    if spikes_per_min or seizures:
        background.add_slowing(scene, rng, focus.field, rng.uniform(3, 7))
    ictal = _seizure_spans(rng, seizures, duration_s)
    for start, stop in ictal:
        add_seizure(scene, focus.under, start, stop - start, rng)
    times = waves.moments(rng, spikes_per_min, duration_s, 2.0)
    between = [t for t in times if not any(start - 2 < t < stop + 2 for start, stop in ictal)]
    plant_discharges(scene, focus, between, rng)
    add_artifacts(scene, rng, artifacts_per_min)
    return scene.signals(), sorted(scene.marks, key=lambda mark: mark.onset)


def resting(rng: Generator, duration_s: float, rate_hz: float) -> Scene:
    """The background and the ECG alone."""
    channels = [Channel(name, rate_hz, electrode=name) for name in ELECTRODES]
    channels.append(Channel("ECG", rate_hz, type="ecg"))
    ecg = background.heart(rng, duration_s, rate_hz)
    scene = Scene(channels, np.zeros((len(channels), len(ecg))))
    background.add_background(scene, rng)
    background.add_heart_pickup(scene, ecg, rng.uniform(0, 5))
    scene.values[-1] = rng.uniform(700, 1200) * ecg + rng.normal(0, 6, len(ecg))
    return scene


def _usual_focus(electrode: str, rng: Generator) -> Focus:
    return replace(
        Focus.at(electrode),
        depth=rng.uniform(0.5, 0.62),
        amplitude_uv=rng.uniform(110, 170),
        width_s=rng.uniform(0.055, 0.11),
        undershoot=rng.uniform(0.25, 0.55),
        after_wave=rng.uniform(0.35, 0.7),
    )


def _seizure_spans(rng: Generator, count: int, duration_s: float) -> list[Span]:
    """One in each equal part of the recording, with background on both sides."""
    spans = []
    for index in range(count):
        slot = duration_s / count
        length = min(rng.uniform(30, 50), 0.5 * slot)
        start = index * slot + (slot - length) * rng.uniform(0.4, 0.7)
        spans.append((start, start + length))
    return spans
