"""`rem-wake` behind the interface that all methods share."""

from collections.abc import Sequence

import numpy as np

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
from detection.methods.remwake import energies, voting
from detection.methods.remwake.learning import learn
from detection.methods.remwake.personal import SHAPES
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import EPOCH_S, REM, WAKE
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

SIMULATED = "This model has seen only simulated nights. Score some epochs, and retrain it."
OWN_SCALE = "The EOG's gain is unknown, so it was scaled to the usual size."
DESCRIPTION = (
    "Codeword counts of the left EOG's energy and of its negative correlation with the right, "
    "judged by two committees of networks for each person. The people's models vote."
)
LIMITS = (
    "It does not tell N1, N2 and N3 apart.",
    "Wake with still, closed eyes is taken for sleep, as in the paper.",
    "The two EOGs must move in opposite directions with the eyes, as E1-M2 and E2-M2 do.",
)
THRESHOLD = 0.25
"""Below what any stage that wins a vote is likely to score, so that the vote decides."""
SHOWN = 20


class RemWake(Method):
    name = "rem-wake"
    title = "REM and wake from two EOG channels"
    kind = REM
    kinds = (REM, WAKE)
    chunk_s = epochs.NIGHT_S
    min_marks = 6

    def check(self, model: Model) -> None:
        if (version := model.parameters.get("features")) != energies.VERSION:
            raise BadInput(f"its features must be of version {energies.VERSION}, not {version!r}")
        voters = max(len(np.atleast_1d(model.arrays.get("codebooks", ()))), 1)
        for name, shape in SHAPES.items():
            array = model.arrays.get(name, np.empty(0))
            if array.shape != (voters, *shape) or array.dtype.kind != "f":
                raise BadInput(f"its array {name!r} must be floats of shape {(voters, *shape)}")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return energies.eog_pair(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        left = signals.header.channels[energies.eog_pair(signals)[0]].label
        wanted, night = epochs.of_chunk(signals, chunk), epochs.night_around(signals, chunk[0])
        if not wanted:
            return Findings(skips=epochs.too_short(chunk))
        voted, chances = voting.vote(model.arrays, energies.energies(signals, night))
        stages, around = voting.smoothed(voted)
        own = chances[np.arange(len(night)), stages]
        scores = np.where(stages == voting.REM, np.maximum(own, around), own)
        threshold = options.get("threshold", model.parameters["threshold"])
        kinds = {voting.WAKE: WAKE, voting.REM: REM}
        found = [
            Detection(epoch * EPOCH_S, EPOCH_S, kinds[stage], left, round(score, 4))
            for epoch, stage, score in zip(night, stages.tolist(), scores.tolist(), strict=True)
            if epoch in wanted and stage in kinds and score >= threshold
        ]
        notes = [SIMULATED] * bool(model.parameters.get("simulated"))
        notes += [OWN_SCALE] * (not energies.gain_is_known(signals))
        return Findings(found, epochs.unusable(night, np.isfinite(own)), notes=notes)

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        night = epochs.night_around(signals, detection.onset)
        measured, middles = energies.energies(signals, night), (np.array(night) + 0.5) * EPOCH_S
        near = np.abs(middles - detection.onset) <= SHOWN * EPOCH_S
        times, (opposed, power) = middles[near], measured[near].mean(axis=2).T
        chances = voting.vote(model.arrays, measured[near])[1].T
        return [
            Lines("How opposed the two EOGs are", times, {"Negative correlation": opposed}),
            Lines("Left EOG", times, {"Size": np.exp(power / 2)}, "µV"),
            Lines("Vote", times, dict(zip(("Other", "Wake", "REM"), chances, strict=True))),
        ]

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        """One patient gets a personal model. Several join the base's voters, if those are real."""
        several = len({example.patient for example in examples}) > 1
        earlier = base.arrays if base and several and not base.parameters.get("simulated") else None
        parameters = {"features": energies.VERSION, "threshold": THRESHOLD, "simulated": False}
        card = {"method": DESCRIPTION, "limits": list(LIMITS), "seed": seed}
        return Model(self.name, parameters, learn(examples, earlier, seed, on_progress), card)
