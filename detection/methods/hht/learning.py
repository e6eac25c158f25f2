"""Training on readers' labels."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from detection.methods.hht import practice, windows
from detection.methods.hht.fitting import Schedule, fit
from detection.methods.hht.lessons import REACH_S, Lesson, lessons_from
from detection.methods.hht.network import Network, Weights
from detection.methods.interface import Example, OnProgress
from detection.methods.prepare import eeg_channels
from detection.methods.threads import in_parallel
from portal.eeg.errors import BadInput

# Windows times channels, about 25 kB each: 90 minutes of 19 channels.
MOST_ROWS = 12_000
MARKED_SHARE = 0.75
REHEARSAL_SCENES = 30
READING_SHARE = 0.3
READS_PER_REPORT = 16
FROM_BASE = Schedule(rounds=8, steps=100, rate=5e-3, decay=0.5, noise=0.22, others=192)
FROM_NOTHING = Schedule(rounds=12, steps=100, rate=5e-3, decay=0.1)


def learn(
    network: Network,
    examples: Sequence[Example],
    base: Weights | None,
    seed: int,
    on_progress: OnProgress,
) -> Weights:
    rng = np.random.default_rng(seed)
    lessons = _read(examples, rng, on_progress)
    if not lessons:
        raise BadInput("no spike label lies in usable EEG")
    generators = rng.spawn(REHEARSAL_SCENES if base else 0)
    scenes = in_parallel(lambda own: practice.practise(None, own), generators)

    def report(done: float, loss: float | None) -> None:
        on_progress(READING_SHARE + (1 - READING_SHARE) * done, loss)

    rehearsal = [lesson for scene in scenes for lesson in scene]
    return fit(network, lessons, FROM_BASE if base else FROM_NOTHING, rng, report, base, rehearsal)


def choose_windows(examples: Sequence[Example], rng: Generator) -> list[list[int]]:
    """Each example's labelled windows; where they are too many, a sample that favours marks."""
    marked, plain = [], []
    for example in examples:
        around = [(m.onset - REACH_S, m.onset + m.duration + REACH_S) for m in example.marks]
        marked.append(windows.covering(example.signals, around))
        plain.append(sorted(set(windows.covering(example.signals, example.read)) - set(marked[-1])))
    widths = np.array([_channel_count(example) for example in examples])
    marked = _fair_sample(marked, widths, MOST_ROWS * (MARKED_SHARE if any(plain) else 1), rng)
    plain = _fair_sample(plain, widths, MOST_ROWS - widths @ [len(m) for m in marked], rng)
    return [sorted(one + other) for one, other in zip(marked, plain, strict=True)]


def _fair_sample(
    recordings: list[list[int]], widths: NDArray[np.int64], most_rows: float, rng: Generator
) -> list[list[int]]:
    """Recordings take turns, so that a long one does not crowd out the others."""
    counts = [len(recording) for recording in recordings]
    owners = np.repeat(np.arange(len(counts)), counts)
    turns = np.concatenate([np.arange(count) for count in counts]) + rng.random(len(owners))
    owners = owners[np.argsort(turns)]
    taken = np.bincount(owners[np.cumsum(widths[owners]) <= most_rows], minlength=len(counts))
    return [rng.permutation(r)[:n].tolist() for r, n in zip(recordings, taken, strict=True)]


def _channel_count(example: Example) -> int:
    try:
        return len(eeg_channels(example.signals))
    except BadInput as error:
        raise BadInput(f"patient {example.patient}: {error}") from error


def _read(examples: Sequence[Example], rng: Generator, on_progress: OnProgress) -> list[Lesson]:
    todo = [
        (example, stretch)
        for example, chosen in zip(examples, choose_windows(examples, rng), strict=True)
        for stretch in windows.stretches(chosen)
    ]
    parts = []
    for first in range(0, len(todo), READS_PER_REPORT):
        on_progress(READING_SHARE * first / len(todo), None)
        batch = todo[first : first + READS_PER_REPORT]
        parts += in_parallel(lambda job: lessons_from(*job), batch)
    return [lesson for part in parts for lesson in part]
