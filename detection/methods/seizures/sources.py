"""The public recordings that the seizure detectors learn from, and are measured on."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from detection.methods.examples import from_folder
from detection.methods.interface import Example
from portal.eeg.folders import scan_folder
from portal.eeg.importing import open_recording


@dataclass(frozen=True)
class Source:
    """A set that the starter may learn from: `pieces` of each recording, in `rounds` variations."""

    name: str
    credit: str
    pieces: int
    rounds: int


SOURCES = (
    Source("siena", "the Siena Scalp EEG Database (Detti 2020, PhysioNet; CC BY 4.0)", 9, 20),
    Source("chb-mit", "the CHB-MIT Scalp EEG Database (Shoeb 2009, PhysioNet; ODC-By)", 9, 20),
    Source(
        "healthy", "EEG During Mental Arithmetic Tasks (Zyma et al. 2019, PhysioNet; ODC-By)", 1, 5
    ),
    Source(
        "controls",
        "the controls of the Guinea-Bissau and Nigeria epilepsy EEGs (van Hees et al. 2018; "
        "CC BY 4.0)",
        1,
        6,
    ),
    Source("sleep", "the UCD Sleep Apnea Database (PhysioNet; ODC-By)", 20, 3),
)

Sets = dict[str, list[Example]]


@contextmanager
def open_sets(data: Path) -> Iterator[Sets]:
    """SOURCES by name, and "absence", "epilepsy" and "others", which are for measuring alone."""
    with ExitStack() as stack:
        siena, other, healthy = (
            stack.enter_context(from_folder(data / name, "seizure"))
            for name in ("seizures-siena", "seizures-other", "healthy")
        )
        yield {
            "siena": siena,
            "chb-mit": [example for example in other if example.patient.startswith("chb")],
            "absence": [example for example in other if not example.patient.startswith("chb")],
            "healthy": healthy,
            "controls": without_seizures(data / "cohort", stack, "control"),
            "epilepsy": without_seizures(data / "cohort", stack, "epilepsy"),
            "sleep": without_seizures(data / "sleep-eeg", stack),
            "others": [
                *without_seizures(data / "erp", stack),
                *(
                    one
                    for one in without_seizures(data / "spikes", stack)
                    if one.patient == "routine"
                ),
            ],
        }


def without_seizures(folder: Path, stack: ExitStack, group: str | None = None) -> list[Example]:
    """Recordings that nobody has read for seizures, taken to be free of them."""
    entries = [one for one in scan_folder(folder) if group in (None, one.participant.get("group"))]
    opened = [
        (one.patient, stack.enter_context(open_recording(one.fileset.main))) for one in entries
    ]
    return [Example(patient, signals, [], signals.header.recorded) for patient, signals in opened]
