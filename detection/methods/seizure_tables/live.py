"""The live settings: how soon they alarm, and how often for nothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from detection.methods.interface import Example
from detection.methods.scoring import Tally, background
from detection.methods.seizure_tables.detectors import Unseen, counts, minutes
from detection.methods.seizure_tables.recordings import as_example, backgrounds, scene_of
from detection.methods.seizures.sources import Sets
from detection.methods.watching import watch
from detection.methods.watching.derivation import planted_absences
from portal.eeg import spans

PLANTED = 100


def rows(sets: Sets, seizures: Unseen, seed: int) -> Iterator[list[str]]:
    yield ["Setting", "Recordings", "Background", "Found", "False", "Delay: median, 90th centile"]
    healthy = [scene_of(example) for example in sets["healthy"]]
    scenes = list(planted_absences(healthy, PLANTED, np.random.default_rng(seed)))
    quiet = {
        "Healthy": sets["healthy"],
        "A routine EEG and EEGLAB's tutorial": sets["others"],
        "van Hees patients": sets["epilepsy"],
        "UCD sleep, one channel": sets["sleep"],
    }
    absence = {
        "The absence": sets["absence"],
        "Simulated absences in healthy EEG": [as_example("", s, s.marks) for s in scenes],
        "The same, bipolar": [as_example("", s.bipolar(), s.marks) for s in scenes],
        "Siena, background alone": backgrounds(sets["siena"]),
    }
    lasting = {"Siena": sets["siena"], "CHB-MIT": sets["chb-mit"]}
    for setting, groups in (("absence", absence | quiet), ("seizures", lasting | quiet)):
        for title, examples in groups.items():
            tally, delays = replay(examples, setting, seizures)
            late = "{:.2f} s, {:.2f} s".format(*np.percentile(delays, (50, 90))) if delays else ""
            yield [f"`{setting}`", title, minutes(tally), *counts(tally), late]


def replay(
    examples: Sequence[Example], setting: str, seizures: Unseen
) -> tuple[Tally, list[float]]:
    """An alarm finds a seizure only while that lasts. One that comes before it is false."""
    total, delays = Tally(), []
    for example in examples:
        scene = scene_of(example)
        watcher = watch(scene.channels, setting, seizures.model_for(example.patient))
        times = [alarm.time for alarm in watcher.feed(0, scene.values).alarms]
        during = [
            [time - mark.onset for time in times if 0 <= time - mark.onset <= mark.duration]
            for mark in example.marks
        ]
        delays += [some[0] for some in during if some]
        false = len(times) - sum(map(len, during))
        seconds = spans.total(background(example.marks, example.read))
        total += Tally(len(during), sum(map(bool, during)), false, false, seconds)
    return total, delays
