"""Seizures of any kind, some seconds after they start: the `seizures` network, forwards only."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from detection.methods.apen.blocks import WINDOW_S, rereference
from detection.methods.model import Model
from detection.methods.seizures import inputs, network
from detection.methods.seizures.measures import APEN, Singles, measure
from detection.methods.seizures.naming import leading_channels
from detection.methods.watching.judging import Judge, Verdict
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

BACKGROUND_S = 600
LEAST_BACKGROUND_S = 10
THRESHOLD_RISE = 0.4
"""Of the way from the model's threshold to 1. That one is for evidence from both sides."""


class Lasting(Judge):
    window_s, step_s = float(WINDOW_S), 1.0
    hold_s, release_s, lag_s = 3.0, 10.0, 3.0

    def __init__(self, channels: Sequence[Channel], model: Model) -> None:
        own = float(model.parameters["threshold"])
        self.threshold = own + THRESHOLD_RISE * (1 - own)
        self._channels, self._weights = channels, model.arrays
        self._recent = inputs.no_measures(inputs.CONTEXT_S + 1, len(channels))
        self._background = self._recent[0]
        self._epochs: deque[Singles] = deque(maxlen=BACKGROUND_S // inputs.EPOCH_S)
        self._windows = 0

    def judge(self, window: Floats, seizing: bool) -> Verdict | None:
        latest = measure(rereference(self._channels, window)[:, np.newaxis])
        self._recent = np.concatenate([self._recent[1:], latest])
        entropy = latest[0, :, APEN]
        if np.isnan(entropy).all():
            return None
        self._remember()
        now = inputs.inputs_of(self._recent, self._background, self._channels)[-1:]
        score = np.nan_to_num(expit(network.log_odds(self._weights, now)[0]))
        return Verdict(float(np.nanmean(entropy)), float(score))

    def leading(self) -> str:
        latest = self._recent[-inputs.EPOCH_S :]
        strength = inputs.ictal_strength(latest, self._background, self._channels)
        return leading_channels(self._channels, strength)

    def _remember(self) -> None:
        self._windows += 1
        if self._windows % inputs.EPOCH_S == 0:
            self._epochs.extend(inputs.epochs_of(self._recent[-inputs.EPOCH_S :]))
            if self._windows >= LEAST_BACKGROUND_S:
                self._background = inputs.background_of(np.array(self._epochs))
