"""The `apen-lls` detector."""

import math
from collections.abc import Sequence

import numpy as np

from detection.methods.apen import events, features, learning
from detection.methods.apen.blocks import BANDS_HZ
from detection.methods.apen.classifier import MOMENTS_SHAPE, Classifier, has_both_classes
from detection.methods.apen.features import Features
from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Image,
    Lines,
    Method,
    OnProgress,
    Options,
    Skip,
    Trend,
)
from detection.methods.model import Model
from detection.methods.prepare import eeg_channels, gaps_in
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

_LEADING_S = 15
_EXPLAINED_AROUND_S = 30
_EXPLAINED_MOST_S = 600


class ApenLls(Method):
    name = learning.NAME
    title = "ApEn + least squares"
    kind = "seizure"
    # Each chunk also reads four minutes on either side, so short ones would be mostly overhead.
    chunk_s = 300.0
    choices = {"power": learning.POWERS}

    def check(self, model: Model) -> None:
        if model.parameters.get("features") != features.description():
            raise BadInput(f"made for other features than those of this version of {self.name}")
        for power in learning.POWERS:
            moments = model.arrays.get(power, np.zeros(0))
            shaped = moments.shape == MOMENTS_SHAPE and moments.dtype == np.float64
            if not (shaped and np.isfinite(moments).all()):
                raise BadInput(f"array {power!r} must hold {MOMENTS_SHAPE} finite numbers")
        if not has_both_classes(model.arrays["relative"]):
            raise BadInput("the model has seen no seizure, or no background")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        detector = _Detector(signals, model, options.get("power", learning.POWERS[0]))
        seconds = range(math.ceil(chunk[0]), math.ceil(chunk[1]))
        if not spans.intersect([chunk], signals.header.recorded):
            return Findings(skips=gaps_in(signals, chunk))
        if not seconds:
            return Findings(skips=detector.skips(chunk))
        threshold = options.get("threshold", model.parameters["threshold"])
        detections = [
            detector.describe(seizure, score, self.kind)
            for seizure, peak in events.seizures_starting_in(detector.decide, seconds)
            if (score := min(peak, 1.0)) >= threshold
        ]
        trend = Trend("ApEn", float(seconds.start), 1.0, detector.inputs(seconds)[:, 0])
        return Findings(detections, detector.skips(chunk), [trend])

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        detector = _Detector(signals, model, detection.details.get("power", learning.POWERS[0]))
        stop = detection.onset + min(detection.duration, _EXPLAINED_MOST_S) + _EXPLAINED_AROUND_S
        first = max(math.floor(detection.onset) - _EXPLAINED_AROUND_S, 0)
        seconds = range(first, max(math.ceil(min(stop, signals.header.duration_s)), first + 1))
        times, inputs = np.array(seconds) + 0.5, detector.inputs(seconds)
        bands = {
            "{}–{} Hz".format(*BANDS_HZ[band]): 10 * inputs[:, 1 + band]
            for band in detector.classifier.bands
        }
        decision = {
            "Each window": detector.decide(seconds),
            "Smoothed": events.smoothed(detector.decide, seconds),
        }
        unit = "dB over background" if detector.relative else "dB re 1 µV²"
        return [
            Lines("ApEn", times, {"ApEn": inputs[:, 0]}),
            Lines("Band powers", times, bands, unit),
            Lines("Decision", times, decision, threshold=model.parameters["threshold"]),
        ]

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        """Least squares has one solution, so the seed plays no part."""
        moments = learning.no_moments()
        known = base.arrays if base else learning.no_moments()
        for done, example in enumerate(examples, 1):
            moments = learning.add(moments, learning.measure(example))
            so_far = known["relative"] + moments["relative"]
            loss = Classifier.fit(so_far).loss if has_both_classes(so_far) else None
            on_progress(done / len(examples), loss)
        if not moments["relative"][1].any():
            raise BadInput("no seizure label has a duration of 1 s or more over usable EEG")
        threshold = base.parameters["threshold"] if base else learning.THRESHOLD
        return learning.make_model(learning.add(known, moments), threshold)


class _Detector:
    """One model at work on one recording."""

    def __init__(self, signals: Signals, model: Model, power: str) -> None:
        self._features = Features(signals)
        self._power = power
        self.relative = power == "relative"
        if not self.relative and any(c.unit != MICROVOLTS for c in self._features.channels):
            raise BadInput("absolute power needs EEG in µV, and this recording's gain is unknown")
        if not has_both_classes(model.arrays[power]):
            raise BadInput(f"the model was not trained on {power} power, which needs EEG in µV")
        self.classifier = Classifier.fit(model.arrays[power])

    def inputs(self, seconds: range) -> Floats:
        return self._features.inputs(seconds, self.relative)

    def decide(self, seconds: range) -> Floats:
        return self.classifier.decide(self.inputs(seconds))

    def describe(self, seizure: range, score: float, kind: str) -> Detection:
        """The leading channel is the one whose bands weigh most in the first seconds."""
        weighed = self.classifier.weigh_bands(
            self._features.power(seizure[:_LEADING_S], self.relative)
        )
        # A channel's unusable seconds count as the weakest, which keeps a dead one from leading.
        strength = np.median(np.where(np.isnan(weighed), np.nanmin(weighed), weighed), axis=0)
        channel = self._features.channels[int(strength.argmax())].label
        details = {"power": self._power}
        return Detection(float(seizure.start), float(len(seizure)), kind, channel, score, details)

    def skips(self, chunk: Span) -> list[Skip]:
        return self._features.measured.skips(chunk)
