"""A model's scores on labelled recordings, for any method."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from detection.methods import verdicts
from detection.methods.interface import Detection, Example, Method, Options
from detection.methods.model import Model
from detection.methods.running import check_options, chunks
from detection.methods.scoring import EARLY_S, Tally, score_kinds
from detection.methods.szcore import Events, score_events
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS
from portal.eeg.spans import Span

_CURVE_POINTS = 25
_CURVE_PASSES = 6

Detections = list[list[Detection]]
"""One list for each example."""


def evaluate(
    method: Method,
    model: Model,
    examples: Sequence[Example],
    tolerance_s: float = 0.25,
    *,
    options: Options | None = None,
) -> dict[str, Any]:
    """Scores at the threshold of `options` or else the model's, and a curve over others, as JSON.

    `minutes` is the read time outside the marks. A figure that is undefined is None. Seizures are
    also scored by SzCORE's more lenient rules, under "szcore". Verdicts have their own figures.
    """
    options = options or {}
    check_options(method, options)
    if method.diagnoses:
        return verdicts.evaluate(method, model, examples, options)
    trial = Trial(method, model, examples, tolerance_s, options)
    threshold = float(options.get("threshold", model.parameters["threshold"]))
    detections = trial.detect(threshold)
    tally = trial.tally(detections)
    curve = trial.curve(threshold, detections) | {threshold: tally}
    return summary(tally) | {
        **trial.szcore(detections),
        **trial.by_kind(detections),
        "patients": len({example.patient for example in examples}),
        "threshold": threshold,
        "curve": [{"threshold": level} | _rates(curve[level]) for level in sorted(curve)],
    }


def summary(tally: Tally) -> dict[str, Any]:
    """The headline figures, as JSON."""
    return _rates(tally) | {
        "f1": tally.f1,
        "marks": tally.marks,
        "found": tally.found,
        "false": tally.false,
        "minutes": tally.seconds / 60,
    }


def _rates(tally: Tally) -> dict[str, Any]:
    return {
        "sensitivity": tally.sensitivity,
        "ppv": tally.ppv,
        "false_per_min": tally.false_per_min,
    }


@dataclass(frozen=True)
class Trial:
    """One model on some labelled recordings."""

    method: Method
    model: Model
    examples: Sequence[Example]
    tolerance_s: float
    options: Options = field(default_factory=dict)

    def detect(self, threshold: float) -> Detections:
        return [self._detect_in(example, threshold) for example in self.examples]

    def tally(self, detections: Detections, only: str | None = None) -> Tally:
        """Of all the method's kinds, or `only` of one."""
        total, kinds = Tally(), [only] if only else self.method.kinds
        for example, found in zip(self.examples, detections, strict=True):
            read = spans.intersect(example.read, example.signals.header.recorded)
            marks = [mark for mark in example.marks if only in (None, mark.kind)]
            found = [one for one in found if only in (None, one.kind)]
            total += score_kinds(kinds, found, marks, read, self.tolerance_s)
        return total

    def by_kind(self, detections: Detections) -> dict[str, Any]:
        """The figures under the key "by_kind", for a method that has several."""
        each = {kind: summary(self.tally(detections, kind)) for kind in self.method.kinds}
        return {"by_kind": each} if len(each) > 1 else {}

    def szcore(self, detections: Detections) -> dict[str, Any]:
        """The figures under the key "szcore", for seizures alone."""
        if self.method.kind != "seizure":
            return {}
        total = Events()
        for example, found in zip(self.examples, detections, strict=True):
            read = spans.intersect(example.read, example.signals.header.recorded)
            total += score_events(found, example.marks, read)
        return {"szcore": total.summary()}

    def curve(self, threshold: float, detections: Detections) -> dict[float, Tally]:
        """From one pass at a low threshold, if its scores alone give back `detections`.

        They do not where events grow or merge as the threshold falls. Each point then needs a pass.
        """
        lowest = threshold / 2
        generous = self.detect(lowest)
        if self._places(at_least(generous, threshold)) == self._places(detections):
            levels = _levels(lowest, _CURVE_POINTS)
            return {level: self.tally(at_least(generous, level)) for level in levels}
        higher = _levels(lowest, _CURVE_PASSES)[1:]
        passes = {level: self.tally(self.detect(level)) for level in higher}
        return passes | {lowest: self.tally(generous)}

    def _detect_in(self, example: Example, threshold: float) -> list[Detection]:
        options = {**self.options, "threshold": threshold}
        try:
            parts = [
                self.method.analyse(example.signals, self.model, chunk, options)
                for chunk in self._labelled_chunks(example)
            ]
        except BadInput as error:
            raise BadInput(f"patient {example.patient}: {error}") from error
        return [found for part in parts for found in part.detections]

    def _labelled_chunks(self, example: Example) -> list[Span]:
        """The chunks in which a detection that counts could start."""
        before = self.tolerance_s if KINDS[self.method.kind].point else EARLY_S
        marked = [
            (mark.onset - before, mark.onset + mark.duration + self.tolerance_s)
            for mark in example.marks
        ]
        labelled = spans.merge([*example.read, *marked])
        return [
            (start, stop)
            for start, stop in chunks(self.method, example.signals)
            if any(low < stop and high > start for low, high in labelled)
        ]

    def _places(self, detections: Detections) -> list[set[Span]]:
        point = KINDS[self.method.kind].point
        return [{(d.onset, 0.0 if point else d.duration) for d in found} for found in detections]


def at_least(detections: Detections, level: float) -> Detections:
    return [[d for d in found if d.score >= level] for found in detections]


def _levels(lowest: float, count: int) -> list[float]:
    above = np.linspace(lowest, 1, count, endpoint=False)[1:]
    return [lowest, *(round(float(level), 4) for level in above)]
