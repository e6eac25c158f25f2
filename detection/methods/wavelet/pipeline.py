"""From epochs to probabilities: CSP, features, scaling, PCA and a classifier."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from detection.methods.model import Model
from detection.methods.wavelet import forms
from detection.methods.wavelet.epochs import Array, Epochs
from detection.methods.wavelet.extras import need
from detection.methods.wavelet.features import View
from detection.methods.wavelet.recipe import NETWORKS, Recipe

NAME = "wavelet-lr"
FEATURES_VERSION = 1
THRESHOLD = 0.5
FARTHEST = 5.0
"""Standard deviations. Beyond them lies an artifact, which must not decide the epoch alone."""
_AT_ONCE = 16


@dataclass(frozen=True)
class Pipeline:
    """`arrays` holds all that was fitted, so nothing is ever estimated from the one it judges."""

    recipe: Recipe
    electrodes: Sequence[str]
    arrays: forms.Arrays

    @classmethod
    def of(cls, model: Model) -> Self:
        recipe = Recipe.from_json(model.parameters["recipe"])
        return cls(recipe, model.parameters["electrodes"], model.arrays)

    def model(self, tuned: dict[str, Any], card: dict[str, Any]) -> Model:
        parameters = {
            "threshold": THRESHOLD,
            "features": FEATURES_VERSION,
            "recipe": self.recipe.to_json(),
            "electrodes": list(self.electrodes),
            "tuned": tuned,
        }
        return Model(NAME, parameters, self.arrays, card)

    def spectra(self, epochs: Epochs) -> Array:
        return (epochs.scaled() if self.recipe.scaling else epochs).spectra

    def families(self, epochs: Epochs) -> list[Array]:
        """The features of each family, as (epochs, features)."""
        filters = None if self.recipe.csp == "none" else self.arrays["csp"]
        spectra, mixed = self.spectra(epochs), self.recipe.csp == "all"
        views = (
            View(spectra[first : first + _AT_ONCE], self.electrodes, filters, mixed)
            for first in range(0, len(spectra), _AT_ONCE)
        )
        parts = [view.extract(self.recipe.families) for view in views]
        return [np.vstack(family) for family in zip(*parts, strict=True)]

    def standard(self, features: Array) -> Array:
        """A feature that could not be measured is taken to be average."""
        scores = np.nan_to_num((features - self.arrays["centre"]) / self.arrays["spread"])
        weighted: Array = scores.clip(-FARTHEST, FARTHEST) * self.arrays["share"]
        return weighted

    def reduce(self, features: Array) -> Array:
        standard = self.standard(features)
        return standard if self.recipe.classifier in NETWORKS else standard @ self.arrays["pca"]

    def inputs(self, epochs: Epochs) -> Array:
        return self.reduce(np.hstack(self.families(epochs)))

    def classify(self, inputs: Array) -> Array:
        if self.recipe.classifier not in NETWORKS:
            return forms.predict(self.recipe.classifier, self.arrays, inputs)
        need(self.recipe.classifier)
        from detection.methods.wavelet import networks

        return networks.predict(self.recipe.classifier, self.arrays, inputs)

    def voters(self, probabilities: Array) -> Array:
        return probabilities[: self.recipe.vote or None]

    def vote(self, probabilities: Array) -> float:
        """The median, which passes a threshold just when most of the epochs do."""
        return float(np.median(self.voters(probabilities)))
