"""The `seizures` detector."""

import math
from collections.abc import Sequence

import numpy as np

from detection.methods.apen.features import mean_of_top
from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Image,
    Lines,
    Method,
    OnProgress,
    Options,
    Trend,
)
from detection.methods.model import Model
from detection.methods.prepare import eeg_channels, gaps_in
from detection.methods.seizures import events, explaining, inputs, learning, network
from detection.methods.seizures.measures import APEN
from detection.methods.seizures.reading import Reading
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals
from portal.eeg.spans import Span


class Seizures(Method):
    name = learning.NAME
    title = "Rhythm and evolution"
    kind = "seizure"
    # Each chunk also reads six minutes on either side, so short ones would be mostly overhead.
    chunk_s = 1200.0

    def floor(self, model: Model) -> float:
        return min(events.LOWEST_SCORE, super().floor(model))

    def check(self, model: Model) -> None:
        if model.parameters.get("features") != inputs.description():
            raise BadInput(f"made for other features than those of this version of {self.name}")
        if extra := sorted(model.arrays.keys() - network.shapes().keys()):
            raise BadInput(f"array {extra[0]!r} is no part of a {self.name} model")
        for name, shape in network.shapes().items():
            array = model.arrays.get(name, np.zeros(0))
            if not (
                array.shape == shape and array.dtype == np.float32 and np.isfinite(array).all()
            ):
                raise BadInput(f"array {name!r} must hold {shape} finite numbers")
        if model.arrays["scale"].min() <= 0:
            raise BadInput("array 'scale' must be positive")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        reading = Reading(signals, model.arrays)
        if not spans.intersect([chunk], signals.header.recorded):
            return Findings(skips=gaps_in(signals, chunk))
        seconds = range(math.ceil(chunk[0]), math.ceil(chunk[1]))
        skips = reading.skips(chunk)
        if not seconds:
            return Findings(skips=skips)
        entropy = reading.measured.during(seconds)[..., APEN].astype(np.float64)
        trend = Trend("ApEn", float(seconds.start), 1.0, mean_of_top(entropy, 1.0))
        threshold = options.get("threshold", model.parameters["threshold"])
        detections = [
            self._describe(reading, seizure, score)
            for seizure, score in events.seizures_starting_in(reading.log_odds, seconds)
            if score >= threshold
        ]
        return Findings(detections, skips, [trend])

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        reading, threshold = Reading(signals, model.arrays), model.parameters["threshold"]
        return explaining.panels(reading, detection, signals.header.duration_s, threshold)

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        return learning.train(examples, base, seed, on_progress)

    def _describe(self, reading: Reading, seizure: range, score: float) -> Detection:
        channels = explaining.leading(reading, seizure)
        return Detection(float(seizure.start), float(len(seizure)), self.kind, channels, score)
