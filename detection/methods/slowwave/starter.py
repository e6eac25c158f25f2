"""The model that ships, and its scores on patients left out of its training."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from detection.methods.evaluation import Trial, summary
from detection.methods.examples import from_folder
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.scoring import Tally
from detection.methods.slowwave.method import LIMITS, SlowWave

FOLDER = "sleep-eeg"
CREDIT = "the UCD Sleep Apnea Database (PhysioNet; ODC-By), as a sleep technologist scored them"
LIMIT = "It learned from one whole night and eight excerpts of adults, all of unknown gain."


def build(data: Path, seed: int) -> Model:
    """Nothing here is random."""
    with from_folder(data / FOLDER, SlowWave.kind) as examples:
        model, tallies = _trained(examples), leave_each_patient_out(examples)
    total = sum(tallies.values(), Tally())
    card = {
        "data": f"{total.marks} epochs of N3 in the EEG of {len(tallies)} people in {CREDIT}.",
        "limits": [LIMIT, *LIMITS],
        "patients": sorted(tallies),
        "seed": seed,
        "scores": {"how": "epochs, each patient left out of training in turn"} | summary(total),
    }
    return replace(model, card=model.card | card)


def leave_each_patient_out(examples: Sequence[Example]) -> dict[str, Tally]:
    return {patient: left_out(examples, patient) for patient in {e.patient for e in examples}}


def left_out(examples: Sequence[Example], patient: str) -> Tally:
    model = _trained([example for example in examples if example.patient != patient])
    trial = Trial(SlowWave(), model, [one for one in examples if one.patient == patient], 0.0)
    return trial.tally(trial.detect(model.parameters["threshold"]))


def _trained(examples: Sequence[Example]) -> Model:
    return SlowWave().train(examples, None, 0, lambda done, loss: None)
