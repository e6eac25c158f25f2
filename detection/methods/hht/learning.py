"""Training on readers' labels."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from detection.methods.hht import elman, practice, windows
from detection.methods.hht.fitting import Schedule, fit
from detection.methods.hht.lessons import REACH_S, Lesson, lesson_from
from detection.methods.interface import Example, OnProgress
from detection.methods.prepare import eeg_channels
from portal.eeg.errors import BadInput

# Windows times channels, about 25 kB each: 90 minutes of 19 channels.
MOST_ROWS = 12_000
MARKED_SHARE = 0.75
REHEARSAL_SCENES = 50
READING_SHARE = 0.3
FROM_BASE = Schedule(rounds=8, steps=100, rate=2e-3, decay=0.5)
FROM_NOTHING = Schedule(rounds=12, steps=100, rate=5e-3, decay=0.1)

Source = tuple[Example, int]


def learn(
    examples: Sequence[Example], base: elman.Weights | None, seed: int, on_progress: OnProgress
) -> elman.Weights:
    rng = np.random.default_rng(seed)
    lessons = _read(choose_windows(examples, rng), on_progress)
    if not lessons:
        raise BadInput("no spike label lies in usable EEG")
    generators = rng.spawn(REHEARSAL_SCENES if base else 0)
    scenes = windows.in_parallel(lambda own: practice.practise(None, own), generators)

    def report(done: float, loss: float | None) -> None:
        on_progress(READING_SHARE + (1 - READING_SHARE) * done, loss)

    rehearsal = [lesson for scene in scenes for lesson in scene]
    return fit(lessons, FROM_BASE if base else FROM_NOTHING, rng, report, base, rehearsal)


def choose_windows(examples: Sequence[Example], rng: Generator) -> list[Source]:
    """All labelled windows, or where they are too many, a sample that favours those with marks."""
    marked, plain = [], []
    for example in examples:
        around = [(mark.onset - REACH_S, mark.onset + REACH_S) for mark in example.marks]
        with_marks = set(windows.covering(example.signals, around))
        without = set(windows.covering(example.signals, example.read)) - with_marks
        marked.append([(example, index) for index in sorted(with_marks)])
        plain.append([(example, index) for index in sorted(without)])
    chosen, rows = _fair_sample(marked, MOST_ROWS * (MARKED_SHARE if any(plain) else 1), rng)
    return chosen + _fair_sample(plain, MOST_ROWS - rows, rng)[0]


def _fair_sample(
    recordings: list[list[Source]], most_rows: float, rng: Generator
) -> tuple[list[Source], int]:
    """Recordings take turns, so that a long one does not crowd out the others."""
    sources = [source for recording in recordings for source in recording]
    turns = [turn for recording in recordings for turn in rng.permutation(len(recording))]
    chosen, rows = [], 0
    for position in np.argsort(turns + rng.random(len(turns))):
        if rows >= most_rows:
            break
        chosen.append(sources[position])
        rows += _channel_count(sources[position][0])
    return chosen, rows


def _channel_count(example: Example) -> int:
    try:
        return len(eeg_channels(example.signals))
    except BadInput as error:
        raise BadInput(f"patient {example.patient}: {error}") from error


def _read(sources: list[Source], on_progress: OnProgress) -> list[Lesson]:
    lessons: list[Lesson] = []
    for first in range(0, len(sources), 32):
        on_progress(READING_SHARE * first / len(sources), None)
        part = sources[first : first + 32]
        lessons += filter(None, windows.in_parallel(lambda source: lesson_from(*source), part))
    return lessons
