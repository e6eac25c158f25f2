"""From clips to the rows that the network learns from, and balanced batches of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from detection.methods.apen.blocks import RATE_HZ, WINDOW_S, rereference, windows_of
from detection.methods.seizures import variations
from detection.methods.seizures.clips import Clip
from detection.methods.seizures.inputs import background_of, epochs_of, inputs_of
from detection.methods.seizures.measures import (
    BANDS,
    BANDS_HZ,
    SPECTRUM,
    SPECTRUM_HZ,
    Singles,
    measure,
)
from detection.methods.seizures.network import Batch
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.simulator import Scene

BATCH = 128
SHARES = {"seizure": 0.2, "planted": 0.06, "patients": 0.32, "others": 0.42}
"""Of each batch: real and simulated seizures, and background from people with and without one."""

_ROOM_S = 25


@dataclass(frozen=True)
class Lesson:
    """The labelled seconds of one variation of a clip. `rows` and `sizes` are as in a Batch."""

    patient: str
    planted: bool
    rows: NDArray[np.float16]
    sizes: NDArray[np.intp]
    targets: Singles
    weights: Singles


def lessons_from(clip: Clip, rounds: int, rng: Generator) -> Iterator[Lesson]:
    """The clip as it is, then `rounds` variations."""
    yield _lesson(clip, False, False, rng)
    for _ in range(rounds if clip.weights.any() else 0):
        choice, varied = rng.random(), clip
        planted = choice < 0.35 and not clip.targets.any()
        if planted:
            varied = variations.with_seizures(clip, rng)
        elif choice > (0.65 if clip.has_seizure else 0.45):
            varied = variations.with_mimics(clip, rng)
        yield _lesson(variations.recorded_otherwise(varied, rng), planted, True, rng)


def reminders_from(clip: Clip, rounds: int, rng: Generator) -> Iterator[Lesson]:
    """Simulated seizures in the background beside a real one.

    Else a few labels of one kind of seizure would teach that there is no other kind.
    """
    quiet = spans.runs((clip.targets == 0) & (clip.weights > 0))
    first, last = max(quiet, key=lambda run: run[1] - run[0], default=(0, 0))
    if clip.has_seizure and last - first >= _ROOM_S:
        scene = Scene(clip.scene.channels, clip.scene.values[:, first * RATE_HZ : last * RATE_HZ])
        part = Clip(clip.patient, scene, clip.targets[first:last], clip.weights[first:last])
        for _ in range(rounds):
            planted = variations.with_seizures(part, rng)
            yield _lesson(variations.recorded_otherwise(planted, rng), True, True, rng)


def _lesson(clip: Clip, planted: bool, varied: bool, rng: Generator) -> Lesson:
    """Half of the seconds are read backwards, so that nothing is learned from their order."""
    channels, overhang = clip.scene.channels, (WINDOW_S - 1) * RATE_HZ // 2
    values = rereference(channels, clip.scene.values)
    measures = measure(
        windows_of(np.pad(values, ((0, 0), (overhang,) * 2), constant_values=np.nan))
    )
    # In a long recording, a seizure has no part in its own background.
    quiet = measures[clip.targets == 0] if rng.random() < 0.6 else measures
    background = background_of(epochs_of(quiet if len(quiet) >= 15 else measures))
    if varied and rng.random() < 0.5:
        background = _of_another_hour(background, rng)
    forwards = inputs_of(measures, background, channels)
    backwards = inputs_of(measures[::-1], background, channels)[::-1]
    inputs = np.where(rng.random((len(measures), 1, 1)) < 0.5, forwards, backwards)
    usable = np.isfinite(inputs[..., 0]) & (clip.weights > 0)[:, np.newaxis]
    kept = usable.any(axis=1)
    labels = (part[kept].astype(np.float32) for part in (clip.targets, clip.weights))
    rows = inputs[usable].astype(np.float16)
    return Lesson(clip.patient, planted, rows, usable.sum(axis=1)[kept], *labels)


def _of_another_hour(background: Singles, rng: Generator) -> Singles:
    """Lower or higher, by a smooth curve over frequency: a change of state is no seizure."""
    knots = np.log([1.5, 5, 12, 30]), rng.normal(-0.1, 0.2) + rng.normal(0, 0.15, 4)
    changed = background.copy()
    changed[:, BANDS] += np.interp(np.log(np.mean(BANDS_HZ, axis=1)), *knots)
    changed[:, SPECTRUM] += np.interp(np.log(SPECTRUM_HZ), *knots)
    return changed


class Course:
    """Draws batches in which each group has its share, and no patient drowns the others."""

    def __init__(self, lessons: Sequence[Lesson], rng: Generator) -> None:
        self._chances = np.cumsum(_chances(lessons))
        self._rows = np.concatenate([lesson.rows for lesson in lessons])
        self._sizes = np.concatenate([lesson.sizes for lesson in lessons])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._targets = np.concatenate([lesson.targets for lesson in lessons])
        self._rng = rng

    def sample(self) -> Singles:
        """Enough rows to show how the inputs are spread."""
        return self._rows[:: len(self._rows) // 50_000 + 1].astype(np.float32)

    def draw(self) -> tuple[Batch, Singles]:
        chosen = np.searchsorted(self._chances, self._rng.random(BATCH) * self._chances[-1])
        sizes = self._sizes[chosen]
        offsets = np.repeat(self._starts[chosen] - (np.cumsum(sizes) - sizes), sizes)
        rows = self._rows[offsets + np.arange(len(offsets))].astype(np.float32)
        return Batch(rows, sizes), self._targets[chosen]


def _chances(lessons: Sequence[Lesson]) -> NDArray[np.float64]:
    patients = {one.patient for one in lessons if one.targets.any() and not one.planted}
    totals: Counter[tuple[str, str]] = Counter()
    parts = []
    for one in lessons:
        rest = "patients" if one.patient in patients else "others"
        groups = np.where(one.targets > 0, "planted" if one.planted else "seizure", rest)
        parts.append(groups)
        for group in np.unique(groups).tolist():
            totals[group, one.patient] += one.weights[groups == group].sum()
    if not patients:
        raise BadInput("no seizure label has a duration of 1 s or more over usable EEG")
    if not any(group in ("patients", "others") for group, _ in totals):
        raise BadInput("training needs usable EEG both inside and outside the seizure labels")
    # A patient counts by the root of their seconds.
    chances = np.concatenate(
        [
            one.weights / np.sqrt([totals[group, one.patient] for group in groups.tolist()])
            for one, groups in zip(lessons, parts, strict=True)
        ]
    )
    everyone = np.concatenate(parts)
    present = set(everyone.tolist())
    for group in present:
        share = SHARES[group]
        if group in ("patients", "others") and not {"patients", "others"} <= present:
            share = SHARES["patients"] + SHARES["others"]
        chances[everyone == group] *= share / chances[everyone == group].sum()
    return chances
