"""The model that ships, and its scores on patients left out of its training."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import reduce
from pathlib import Path

from detection.methods.apen import learning
from detection.methods.apen.method import ApenLls
from detection.methods.backgrounds import tally
from detection.methods.evaluation import summary
from detection.methods.examples import from_folder
from detection.methods.interface import Example, Options
from detection.methods.model import Model
from detection.methods.scoring import Tally

SETS = {
    "seizures-siena": "the Siena Scalp EEG Database (Detti 2020, PhysioNet; CC BY 4.0)",
    "healthy": "EEG During Mental Arithmetic Tasks (Zyma et al. 2019, PhysioNet; ODC-By)",
}
LIMITS = (
    "Trained on short excerpts from adults with focal seizures. Each seizure is joined to a "
    "minute of background from elsewhere in its recording.",
    "It weighs 3–6 Hz most, so a seizure that stays above 6 Hz can be missed.",
    "The settings and the threshold were chosen on the patients that the scores come from, and "
    "the scores rest on under two hours of background: expect worse on long recordings.",
)


def build(data: Path, seed: int) -> Model:
    """From the labelled folders under `data` that SETS names. Nothing here is random."""
    with ExitStack() as stack:
        folders = [stack.enter_context(from_folder(data / name, ApenLls.kind)) for name in SETS]
        examples = [example for folder in folders for example in folder]
        moments = moments_by_patient(examples)
        total = leave_each_patient_out(examples, moments, {})
    model = learning.make_model(reduce(learning.add, moments.values()))
    card = {
        "data": f"{total.marks} seizures and {total.seconds / 60:.0f} minutes of background from "
        f"{len(moments)} people in {' and '.join(SETS.values())}.",
        "limits": [*model.card["limits"], *LIMITS],
        "patients": sorted(moments),
        "seed": seed,
        "scores": {"how": "each patient left out of training in turn"} | summary(total),
    }
    return replace(model, card=model.card | card)


def moments_by_patient(examples: Sequence[Example]) -> dict[str, learning.Moments]:
    moments: dict[str, learning.Moments] = {}
    for example in examples:
        so_far = moments.get(example.patient, learning.no_moments())
        moments[example.patient] = learning.add(so_far, learning.measure(example))
    return moments


def models_without_each(moments: Mapping[str, learning.Moments]) -> dict[str, Model]:
    def without(patient: str) -> Model:
        others = [part for other, part in moments.items() if other != patient]
        return learning.make_model(reduce(learning.add, others))

    return {patient: without(patient) for patient in moments}


def leave_each_patient_out(
    examples: Sequence[Example], moments: Mapping[str, learning.Moments], options: Options
) -> Tally:
    """Score each example with bands and weights fitted to the other patients' moments."""
    method, models = ApenLls(), models_without_each(moments)
    return sum((tally(method, models[one.patient], [one], options) for one in examples), Tally())
