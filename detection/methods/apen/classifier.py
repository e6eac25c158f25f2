"""Linear least squares on ApEn and two band powers, from sums that a model can carry.

*Moments* are shaped (2, n, n): for background and for seizure windows, the sum of the outer
products of (1, ApEn, band powers). They add up, so adding new windows to a model's moments gives
exactly the fit to all the windows that it and its ancestors saw.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from detection.methods.apen.blocks import BANDS_HZ
from portal.eeg.signals import Floats

MOMENTS_SHAPE = (2, len(BANDS_HZ) + 2, len(BANDS_HZ) + 2)


def moments_of(inputs: Floats, background: Floats, seizure: Floats) -> Floats:
    """From inputs shaped (windows, 1 + bands), and each window's weight in the two classes."""
    usable = np.isfinite(inputs).all(axis=1)
    rows = np.column_stack([np.ones(len(inputs)), inputs])[usable]
    # Not a matrix product: BLAS sums in an order that depends on the number of threads.
    moments: Floats = np.einsum(
        "cw,wi,wj->cij", np.array([background, seizure])[:, usable], rows, rows
    )
    return moments


def has_both_classes(moments: Floats) -> bool:
    return bool((moments[:, 0, 0] > 0).all())


@dataclass(frozen=True)
class Classifier:
    """`bands` index BANDS_HZ. `weights` are the constant, ApEn's and the two bands'.

    `loss` is the mean squared error of the fit.
    """

    bands: list[int]
    weights: Floats
    loss: float

    @classmethod
    def fit(cls, moments: Floats) -> Self:
        """Aim at 0 for background and 1 for seizure, with the two classes weighing the same.

        So the scale of the decision, and with it the threshold, does not move with how much
        background was read.
        """
        halves = moments / moments[:, :1, :1] / 2
        products, with_label = halves.sum(axis=0), halves[1, 0]
        means = products[0]
        covariance = with_label - means / 2
        spread = np.sqrt(np.maximum(np.diag(products) - means**2, 1e-12))
        correlation = np.abs(covariance / spread)[2:]
        bands = sorted(np.argsort(-correlation, kind="stable")[:2].tolist())
        used = [0, 1, *(2 + band for band in bands)]
        weights = np.linalg.lstsq(products[np.ix_(used, used)], with_label[used])[0]
        return cls(bands, weights, float(0.5 - weights @ with_label[used]))

    def decide(self, inputs: Floats) -> Floats:
        """One value for each row of `inputs`: near 0 in background, near 1 in a seizure."""
        decision: Floats = self.weights[0] + self.weights[1] * inputs[:, 0]
        return decision + self.weigh_bands(inputs[:, 1:])

    def weigh_bands(self, power: Floats) -> Floats:
        """The bands' part of the decision. They lie along the last axis."""
        part: Floats = (power[..., self.bands] * self.weights[2:]).sum(axis=-1)
        return part
