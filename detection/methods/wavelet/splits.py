"""The study's one split of the patients, and its control with shuffled diagnoses."""

import random
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from detection.methods.interface import Example
from detection.methods.training import HELD_OUT_SHARE, split_by_patient
from detection.methods.verdicts import count_patients, is_ill, lack_of_patients
from detection.methods.wavelet.learning import FEWEST_PATIENTS
from detection.methods.wavelet.pipeline import NAME
from portal.eeg.errors import BadInput

SPLITS = {"patient": "By patient, at random", "date": "By date: the earlier train, the later test"}
SHUFFLED = "The diagnoses were shuffled between the patients: every AUC should be near 0.5."
Sides = tuple[list[Example], list[Example]]


def split(examples: Sequence[Example], by: str, seed: int, test_from: date | None = None) -> Sides:
    """Those to train on and those to test on. Raises BadInput unless both have both diagnoses."""
    if lacking := lack_of_patients(NAME, examples, FEWEST_PATIENTS + 1):
        raise BadInput(lacking)
    if by == "date":
        learn, test = _by_date(examples, test_from)
    else:
        learn, test = split_by_patient(examples, seed, min_marks=FEWEST_PATIENTS)
    if min(count_patients(learn)) < FEWEST_PATIENTS or not min(count_patients(test)):
        raise BadInput(
            "This split leaves {} patients with epilepsy and {} controls to train on, and {} and "
            "{} to test on. Training needs {} of each, and testing 1.".format(
                *count_patients(learn), *count_patients(test), FEWEST_PATIENTS
            )
        )
    return learn, test


def _by_date(examples: Sequence[Example], test_from: date | None) -> Sides:
    """A patient goes, with all their recordings, to the side of their first one."""
    if undated := sum("date" not in example.circumstances for example in examples):
        raise BadInput(f"{undated} of {len(examples)} recordings have no date to split by.")
    latest_first = sorted(examples, key=lambda one: one.circumstances["date"], reverse=True)
    first = {example.patient: example.circumstances["date"] for example in latest_first}
    days = sorted(first.values())
    cut = test_from.isoformat() if test_from else days[int((1 - HELD_OUT_SHARE) * len(days))]
    return (
        [example for example in examples if first[example.patient] < cut],
        [example for example in examples if first[example.patient] >= cut],
    )


def shuffled(examples: Sequence[Example], seed: int) -> list[Example]:
    """The same diagnoses, dealt out to the patients at random."""
    own = {example.patient: is_ill(example) for example in examples}
    dealt = dict(zip(own, random.Random(seed).sample(list(own.values()), len(own)), strict=True))
    return [
        replace(one, marks=[replace(mark, rejected=not dealt[one.patient]) for mark in one.marks])
        for one in examples
    ]
