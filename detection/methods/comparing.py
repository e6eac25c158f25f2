"""Two models on the same patients, in the detail that a decision to promote needs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import Any

import numpy as np

from detection.methods import verdicts
from detection.methods.evaluation import Detections, Trial, at_least, summary
from detection.methods.interface import Detection, Example, Method
from detection.methods.intervals import intervals, share_interval
from detection.methods.model import Model
from detection.methods.scoring import Tally, score_kinds
from portal.eeg import spans
from portal.eeg.errors import BadInput

TOLERANCE_S = 0.25
CURVE_POINTS, CURVE_PASSES = 20, 5
CALIBRATION_EDGES = (0.0, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, np.inf)
MOST_DIFFERENCES = 300


def compare(
    method: Method, base: Model | None, candidate: Model, examples: Sequence[Example]
) -> dict[str, Any]:
    """JSON with each model's scores, and the events that only one of them detects.

    The first model of a method that diagnoses has no `base`.
    """
    if method.diagnoses or base is None:
        return _compare_verdicts(method, base, candidate, examples)
    tests = {"base": _Test(method, base, examples), "candidate": _Test(method, candidate, examples)}
    differences: list[dict[str, Any]] = [
        {"example": index, "only": name, "truth": _truth(method, found, example)}
        | {"onset": found.onset, "channel": found.channel, "score": found.score}
        for name, other in (("candidate", "base"), ("base", "candidate"))
        for index, example in enumerate(examples)
        for found in _unmatched(tests[name].detections[index], tests[other].detections[index])
    ]
    # Where the list must be cut, events with a label say the most, then the surest.
    differences.sort(key=lambda one: (one["truth"] != "labelled", -one["score"]))
    return {name: test.report() for name, test in tests.items()} | {
        "differing": len(differences),
        "differences": differences[:MOST_DIFFERENCES],
    }


def _compare_verdicts(
    method: Method, base: Model | None, candidate: Model, examples: Sequence[Example]
) -> dict[str, Any]:
    try:
        before = base and verdicts.evaluate(method, base, examples)
    except BadInput:
        before = None  # It needs other electrodes, which must not stop its own replacement.
    after = verdicts.evaluate(method, candidate, examples)
    return {"base": before, "candidate": after, "differing": 0, "differences": []}


def headline(method: Method, model: Model, examples: Sequence[Example]) -> dict[str, Any]:
    """The scores at the model's own threshold alone, which takes a single pass."""
    if method.diagnoses:
        return verdicts.evaluate(method, model, examples)
    trial = Trial(method, model, examples, TOLERANCE_S)
    return summary(trial.tally(trial.detect(model.parameters["threshold"])))


class _Test:
    """One model's side of a comparison.

    Unlike `Trial.curve` it relies on `Method.floor`, so that a single pass is usually enough.
    """

    def __init__(self, method: Method, model: Model, examples: Sequence[Example]) -> None:
        self.trial = Trial(method, model, examples, TOLERANCE_S)
        self.threshold, self.floor = float(model.parameters["threshold"]), method.floor(model)
        self.generous = self.trial.detect(self.floor)
        self.detections = self._at(self.threshold)

    def _at(self, level: float) -> Detections:
        if self.floor < self.threshold:
            return at_least(self.generous, level)
        return self.generous if level == self.threshold else self.trial.detect(level)

    def _by_patient(self, detections: Detections) -> dict[str, Tally]:
        tallies: dict[str, Tally] = {}
        for example, found in zip(self.trial.examples, detections, strict=True):
            tally = replace(self.trial, examples=[example]).tally([found])
            tallies[example.patient] = tallies.get(example.patient, Tally()) + tally
        return tallies

    def report(self) -> dict[str, Any]:
        if self.floor < self.threshold:
            levels = np.linspace(self.floor, 1, CURVE_POINTS, endpoint=False)
        else:
            levels = np.linspace(self.threshold / 2, 1, CURVE_PASSES, endpoint=False)
        own = self._by_patient(self.detections)
        curve = {level: self._by_patient(self._at(level)) for level in levels.tolist()}
        curve = dict(sorted((curve | {self.threshold: own}).items()))

        def scores(patients: Sequence[str]) -> dict[str, Any]:
            points = [
                {"threshold": level} | _scores([tallies[patient] for patient in patients])
                for level, tallies in curve.items()
            ]
            return _scores([own[patient] for patient in patients]) | {"curve": points}

        return scores(list(own)) | {
            **self.trial.szcore(self.detections),
            "threshold": self.threshold,
            "by_patient": {patient: scores([patient]) for patient in own},
            "calibration": list(self._calibration()),
        }

    def _calibration(self) -> Iterator[dict[str, Any]]:
        """For each range of scores, the share of its judged detections that were right."""
        tallies = [self.trial.tally(at_least(self.generous, edge)) for edge in CALIBRATION_EDGES]
        scores = [found.score for some in self.generous for found in some]
        for (low, above), (high, beyond) in pairwise(zip(CALIBRATION_EDGES, tallies, strict=True)):
            right = above.found - beyond.found
            judged = right + max(above.false - beyond.false, 0)
            if judged:
                yield {
                    "score": fmean(value for value in scores if low <= value < high),
                    "right": right / judged,
                    "count": judged,
                    "interval": share_interval(right, judged),
                }


def _scores(patients: Sequence[Tally]) -> dict[str, Any]:
    return summary(sum(patients, Tally())) | {"intervals": intervals(patients)}


def _unmatched(these: Sequence[Detection], those: Sequence[Detection]) -> list[Detection]:
    starts, stops = np.array(spans.merge(one.mark().reach for one in those)).reshape(-1, 2).T

    def alone(start: float, stop: float) -> bool:
        return bool(np.searchsorted(starts, stop) <= np.searchsorted(stops, start))

    return [found for found in these if alone(*found.mark().reach)]


def _truth(method: Method, found: Detection, example: Example) -> str:
    tally = score_kinds(method.kinds, [found], example.marks, example.read, TOLERANCE_S)
    return "labelled" if tally.found else "false" if tally.false else "unread"
