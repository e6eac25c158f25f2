"""Training any method: are there labels enough, who is held out, and what the card says."""

import random
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeVar

from detection.methods.interface import Example, Method, OnProgress
from detection.methods.model import Model
from detection.methods.scoring import background
from detection.methods.verdicts import count_patients, lack_of_patients
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

HELD_OUT_SHARE = 0.25


class Labelled(Protocol):
    """The labels of an `Example`. Counting and splitting need no signals."""

    @property
    def patient(self) -> str: ...
    @property
    def marks(self) -> Sequence[Mark]: ...
    @property
    def read(self) -> Sequence[Span]: ...


L = TypeVar("L", bound=Labelled)


def shortfall(
    method: Method,
    examples: Sequence[Labelled],
    held_out: Collection[str] = (),
    trained_on: Collection[str] = (),
) -> str | None:
    """What is missing for `split_by_patient` and then `train`, in sentences; None if nothing is."""
    if method.diagnoses:
        return _shortfall_of_patients(method, examples, held_out, trained_on)
    if lacking := lack(method, examples):
        return lacking
    word = KINDS[method.kind].title.lower()
    marked = _marked_patients(examples)
    if len(marked) < 2:
        return (
            f"Accepted {word} labels are needed in at least 2 patients, one to train on and one "
            f"to test on, and only 1 patient has any."
        )
    if marked <= set(trained_on):
        return (
            f"The model was already trained on every patient with accepted {word} labels. "
            f"Label one more patient to test on."
        )
    training, test = split_by_patient(examples, 0, held_out, trained_on, method.min_marks)
    if not _accepted(test):
        # No patient could be spared: say what the cheapest one's absence would leave lacking.
        unseen = sorted(marked - set(trained_on))
        spared = min(unseen, key=lambda patient: _accepted(_of(examples, {patient})))
        training = [example for example in training if example.patient != spared]
    lacking = lack(method, training)
    return f"Some patients are held out for testing. Without them: {lacking}" if lacking else None


def _shortfall_of_patients(
    method: Method,
    examples: Sequence[Labelled],
    held_out: Collection[str],
    trained_on: Collection[str],
) -> str | None:
    if lacking := lack_of_patients(method.name, examples, method.min_marks + 1):
        return lacking
    training, test = split_by_patient(examples, 0, held_out, trained_on, method.min_marks)
    if not min(count_patients(test)):
        return (
            "A patient with epilepsy and a control whom the active model was not trained on are "
            "needed to test on. Diagnose some more."
        )
    lacking = lack(method, training)
    return f"Some patients are held out for testing. Without them: {lacking}" if lacking else None


def split_by_patient(
    examples: Sequence[L],
    seed: int,
    held_out: Collection[str] = (),
    trained_on: Collection[str] = (),
    min_marks: int = 1,
) -> tuple[list[L], list[L]]:
    """The examples to train on and those to test on, about a quarter of the patients.

    Patients `held_out` before stay so, and those that the base model was `trained_on` never are.
    Training keeps `min_marks` accepted marks and some negatives. Where `shortfall` found nothing
    missing, both sides have accepted marks whatever the seed.
    """
    everyone = {example.patient for example in examples}
    marked = _marked_patients(examples)
    test = (everyone & set(held_out)) - set(trained_on)
    free = sorted(everyone - test - set(trained_on))
    random.Random(seed).shuffle(free)
    # Patients with and without events are drawn apart, so that each side gets its share of both.
    for group, fewest in ((marked, 1), (everyone - marked, 0)):
        wanted = max(fewest, round(HELD_OUT_SHARE * len(group)))
        for patient in free:
            if patient in group and len(test & group) < wanted:
                rest = _of(examples, everyone - test - {patient})
                if _accepted(rest) >= min_marks and _has_negatives(rest):
                    test.add(patient)
    return _of(examples, everyone - test), _of(examples, test)


def train(
    method: Method,
    examples: Sequence[Example],
    base: Model | None,
    seed: int,
    on_progress: OnProgress | None = None,
) -> Model:
    """Fit a model to all of `examples`, starting from `base`, and write its card.

    The card has no scores: those of `base` do not describe the new model.
    """
    if lacking := lack(method, examples):
        raise BadInput(lacking)
    model = method.train(examples, base, seed, on_progress or (lambda done, loss: None))
    method.check(model)
    return replace(model, card=model.card | provenance(method, examples, base, seed))


def missing_channels(method: Method, signals: Signals) -> str | None:
    """Why the method cannot learn from this recording, if it cannot."""
    try:
        method.usable_channels(signals)
    except BadInput as error:
        return str(error)
    return None


def patients_seen(model: Model) -> set[str]:
    """The patients that the model's card says it, or a model it started from, was trained on."""
    return set(model.card.get("patients", ()))


def provenance(
    method: Method, examples: Sequence[Example], base: Model | None, seed: int
) -> dict[str, Any]:
    """What a card says of the training data."""
    patients = {example.patient for example in examples}
    if method.diagnoses:
        ill, well = count_patients(examples)
        data = f"{len(examples)} recordings of {ill} patients with epilepsy and {well} controls."
        return {"data": data, "patients": sorted(patients), "seed": seed, "scores": {}}
    accepted = _accepted(examples)
    rejected = sum(len(example.marks) for example in examples) - accepted
    minutes = sum(spans.total(example.read) for example in examples) / 60
    data = (
        f"{accepted} accepted and {rejected} rejected {method.kind} labels and {minutes:.1f} "
        f"minutes of read EEG, from {len(patients)} patient{'' if len(patients) == 1 else 's'}."
    )
    if base:
        data += f" It started from a model trained on: {base.card.get('data', 'unstated data.')}"
        patients |= patients_seen(base)
    return {"data": data, "patients": sorted(patients), "seed": seed, "scores": {}}


def lack(method: Method, examples: Sequence[Labelled]) -> str | None:
    """What is missing to train on all of `examples`."""
    if method.diagnoses:
        return lack_of_patients(method.name, examples, method.min_marks)
    word = KINDS[method.kind].title.lower()
    accepted, needed = _accepted(examples), max(method.min_marks, 1)
    missing = []
    if accepted < needed:
        missing.append(
            f"Too few accepted {word} labels: {method.name} needs {needed} and has {accepted}."
        )
    if not _has_negatives(examples):
        missing.append(
            f"There is nothing to use as negatives: reject some {word} proposals, "
            f"or sign off some EEG as read."
        )
    return " ".join(missing) or None


def _of(examples: Sequence[L], patients: set[str]) -> list[L]:
    return [example for example in examples if example.patient in patients]


def _accepted(examples: Sequence[Labelled]) -> int:
    return sum(not mark.rejected for example in examples for mark in example.marks)


def _marked_patients(examples: Sequence[Labelled]) -> set[str]:
    return {example.patient for example in examples if _accepted([example])}


def _has_negatives(examples: Sequence[Labelled]) -> bool:
    return any(
        any(mark.rejected for mark in example.marks) or background(example.marks, example.read)
        for example in examples
    )
