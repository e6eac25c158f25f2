"""Scores of a method that judges the patient: one verdict a recording, against the diagnosis."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
import scipy
from numpy.typing import NDArray

from detection.methods.interface import Example, Method, Options
from detection.methods.intervals import RESAMPLES, Interval, share_interval
from detection.methods.model import Model
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput
from portal.eeg.kinds import VERDICT, Mark

FIGURES = {
    "f1": "Weighted F1",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "auc": "AUC",
}


class Diagnosed(Protocol):
    @property
    def patient(self) -> str: ...
    @property
    def marks(self) -> Sequence[Mark]: ...


def is_ill(example: Diagnosed) -> bool:
    return any(not mark.rejected for mark in example.marks)


def count_patients(examples: Sequence[Diagnosed]) -> tuple[int, int]:
    """Those with epilepsy, and the controls."""
    ill = {example.patient for example in examples if is_ill(example)}
    return len(ill), len({example.patient for example in examples if example.marks} - ill)


def lack_of_patients(method: str, examples: Sequence[Diagnosed], fewest: int) -> str | None:
    ill, well = count_patients(examples)
    if min(ill, well) >= fewest:
        return None
    return (
        f"Too few diagnosed patients: {method} needs {fewest} with epilepsy and {fewest} controls, "
        f"and has {ill} and {well}."
    )


def evaluate(
    method: Method, model: Model, examples: Sequence[Example], options: Options | None = None
) -> dict[str, Any]:
    """As `score`. A recording that the model cannot judge is listed under "refused"."""
    judged, probabilities, refused = [], [], []
    for example in examples:
        try:
            found = analyse_all(method, example.signals, model, options or {}).detections
        except BadInput as error:
            refused.append(f"patient {example.patient}: {error}")
        else:
            judged.append(example)
            probabilities.append(next(one.score for one in found if one.kind == VERDICT))
    if not judged:
        raise BadInput(refused[0] if refused else "there is no diagnosed recording to test on")
    threshold = (options or {}).get("threshold", model.parameters["threshold"])
    return score(judged, probabilities, threshold) | {"refused": refused}


def score(
    examples: Sequence[Diagnosed], probabilities: Sequence[float], threshold: float
) -> dict[str, Any]:
    """The FIGURES over the recordings, with 95% intervals, as JSON. One that is undefined is None.

    F1 is the mean of each diagnosis's own, weighted by how common it is.
    """
    ill, scores = np.array([is_ill(example) for example in examples]), np.array(probabilities)
    patients = np.array([example.patient for example in examples])
    figures = _figures(ill, scores, threshold)
    return figures | {
        "intervals": _intervals(figures, ill, scores, patients, threshold),
        "patients": len(set(patients)),
        "recordings": len(examples),
        "threshold": threshold,
        "verdicts": [
            {"patient": example.patient, "epilepsy": is_ill(example), "score": float(probability)}
            for example, probability in zip(examples, probabilities, strict=True)
        ],
    }


def on_card(scores: dict[str, Any]) -> dict[str, Any]:
    return {name: scores[name] for name in (*FIGURES, "patients")}


def _figures(ill: NDArray[Any], scores: NDArray[Any], threshold: float) -> dict[str, Any]:
    right = (scores >= threshold) == ill
    wrong, sick, well = int((~right).sum()), int(ill.sum()), int((~ill).sum())
    hits = int(right[ill].sum()), int(right[~ill].sum())
    f1s = [2 * count / (2 * count + wrong) if count else 0.0 for count in hits]
    above = float(scipy.stats.rankdata(scores)[ill].sum()) - sick * (sick + 1) / 2
    return {
        "f1": (sick * f1s[0] + well * f1s[1]) / len(ill),
        "sensitivity": hits[0] / sick if sick else None,
        "specificity": hits[1] / well if well else None,
        "auc": above / (sick * well) if sick and well else None,
    }


def _intervals(
    figures: dict[str, Any],
    ill: NDArray[Any],
    scores: NDArray[Any],
    patients: NDArray[Any],
    threshold: float,
) -> dict[str, Interval | None]:
    """The wider of a bootstrap over patients and Wilson's interval for a share of that many.

    A bootstrap alone has no width at all where a few patients are all judged rightly.
    """
    own = [np.flatnonzero(patients == patient) for patient in np.unique(patients)]
    drawn = np.random.default_rng(0).integers(len(own), size=(RESAMPLES, len(own)))
    samples = (np.concatenate([own[index] for index in row]) for row in drawn)
    resampled = [_figures(ill[rows], scores[rows], threshold) for rows in samples]
    sizes = {"sensitivity": len(set(patients[ill])), "specificity": len(set(patients[~ill]))}

    def interval(name: str) -> Interval:
        size = sizes.get(name, len(own))
        counted = share_interval(round(figures[name] * size), size) or ()
        values = [one[name] for one in resampled if one[name] is not None]
        ends = [figures[name], *counted, *np.percentile(values, (2.5, 97.5)).tolist()]
        return min(ends), max(ends)

    return {name: None if figures[name] is None else interval(name) for name in FIGURES}
