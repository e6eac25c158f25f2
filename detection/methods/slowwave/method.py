"""`slow-wave` behind the interface that all methods share."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from detection.methods import epochs
from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Image,
    Lines,
    Method,
    OnProgress,
    Options,
)
from detection.methods.model import Model
from detection.methods.prepare import eeg_channels
from detection.methods.slowwave import measures
from detection.methods.slowwave.learning import learn, log_odds
from detection.methods.slowwave.measures import Night
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import DEEP, EPOCH_S
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

OWN_SCALE = "The gain is unknown, so slow waves were judged on the night's own scale, not in µV."
DESCRIPTION = (
    "The height that slow waves reach during a fifth of each epoch, against 75 µV or the night's "
    "own scale, weighed with its neighbours and with fast activity by a logistic regression."
)
LIMITS = (
    "Where the gain is unknown it needs most of a night to find its scale.",
    "Slowing from a lesion, drugs or encephalopathy is taken for deep sleep.",
)
SHOWN = 20


class SlowWave(Method):
    name = "slow-wave"
    title = "Slow-wave sleep from one EEG channel"
    kind = DEEP
    chunk_s = epochs.NIGHT_S
    min_marks = 3

    def check(self, model: Model) -> None:
        if (version := model.parameters.get("features")) != measures.VERSION:
            raise BadInput(f"its features must be of version {measures.VERSION}, not {version!r}")
        weights, size = model.arrays.get("weights", np.empty(0)), len(measures.NAMES) + 1
        if weights.shape != (size,) or weights.dtype.kind != "f" or not np.isfinite(weights).all():
            raise BadInput(f"its array 'weights' must hold {size} finite floating-point numbers")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        eeg_channels(signals)
        wanted, night = epochs.of_chunk(signals, chunk), epochs.night_around(signals, chunk[0])
        if not wanted:
            return Findings(skips=epochs.too_short(chunk))
        measured = Night.of(signals, night)
        threshold = options.get("threshold", model.parameters["threshold"])
        channel = signals.header.channels[measured.channel].label
        found = [
            Detection(epoch * EPOCH_S, EPOCH_S, DEEP, channel, round(score, 4))
            for epoch, score in zip(night, _scores(measured, model).tolist(), strict=True)
            if epoch in wanted and score >= threshold
        ]
        notes = [] if measured.known_gain else [OWN_SCALE]
        return Findings(found, epochs.unusable(night, measured.usable), notes=notes)

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        night = epochs.night_around(signals, detection.onset)
        measured, middles = Night.of(signals, night), (np.array(night) + 0.5) * EPOCH_S
        near = np.abs(middles - detection.onset) <= SHOWN * EPOCH_S
        times, unit = middles[near], "µV" if measured.known_gain else "gain unknown"
        heights = {"Height": measured.heights[near, 0]}
        scores, threshold = {"Score": _scores(measured, model)[near]}, model.parameters["threshold"]
        return [
            Lines("Slow waves that fill a fifth", times, heights, unit, threshold=measured.bar),
            Lines("Fast activity", times, {"16–24 Hz": measured.fast[near]}, "times the lowest"),
            Lines("Score", times, scores, threshold=threshold),
        ]

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        weights = learn(examples, base.arrays["weights"] if base else None, on_progress)
        threshold = base.parameters["threshold"] if base else 0.5
        parameters = {"features": measures.VERSION, "threshold": threshold}
        card = {"method": DESCRIPTION, "limits": list(LIMITS), "seed": seed}
        return Model(self.name, parameters, {"weights": weights}, card)


def _scores(measured: Night, model: Model) -> Floats:
    scores: Floats = expit(log_odds(model.arrays["weights"], measured.features()))
    return scores
