"""Seizures of any kind, a few seconds after they start."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from detection.methods.apen import blocks, features
from detection.methods.apen.classifier import Classifier
from detection.methods.apen.entropy import approximate_entropy
from detection.methods.model import Model
from detection.methods.seizures.naming import leading_channels
from detection.methods.watching.judging import Judge, Verdict
from portal.eeg.header import Channel
from portal.eeg.signals import Floats


class Lasting(Judge):
    window_s, step_s = 2.0, 1.0
    hold_s, release_s, lag_s = 4.0, 10.0, 3.0

    def __init__(self, channels: Sequence[Channel], model: Model) -> None:
        self.threshold = float(model.parameters["threshold"])
        self._channels, self._classifier = channels, Classifier.fit(model.arrays["relative"])
        self._history: deque[Floats] = deque(maxlen=240)
        self._rise = np.zeros((len(channels), len(blocks.BANDS_HZ)))

    def judge(self, window: Floats, seizing: bool) -> Verdict | None:
        whole = np.isfinite(window).all(axis=1)
        if whole.sum() >= 4:
            window = window - np.median(window[whole], axis=0)
        power = blocks.band_powers(window)
        if not np.isfinite(power).any():
            return None
        apen = float(approximate_entropy(window[whole]).mean())
        self._history.append(power)
        if len(self._history) < 10:
            return Verdict(apen, 0.0)
        history = np.array(self._history)
        quiet = np.sort(history, axis=0)[len(history) // 3]
        self._rise = np.median(np.nan_to_num(history[-5:] - quiet), axis=0)
        top = np.sort(self._rise, axis=0)[-max(round(0.4 * whole.sum()), 1) :]
        inputs = np.array([[apen, *np.minimum(top, features.CEILING).mean(axis=0)]])
        return Verdict(apen, float(np.clip(self._classifier.decide(inputs)[0], 0, 1)))

    def leading(self) -> str:
        return leading_channels(self._channels, self._classifier.weigh_bands(self._rise))
