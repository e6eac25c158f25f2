"""Fitting the pipeline to diagnosed patients."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from sklearn.decomposition import PCA

from detection.methods import confounds
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.verdicts import is_ill, lack_of_patients
from detection.methods.wavelet import classifiers, epochs
from detection.methods.wavelet.epochs import Array, Epochs
from detection.methods.wavelet.extras import need
from detection.methods.wavelet.photic import Train, find_trains
from detection.methods.wavelet.pipeline import NAME, Pipeline
from detection.methods.wavelet.recipe import MOMENTS, NETWORKS, REGIONS, Recipe
from detection.methods.wavelet.transforms import spatial_patterns
from portal.eeg.errors import BadInput

FEWEST_PATIENTS = 3
EPOCHS_EACH = 15
COMPONENTS = 60
LIMITS = (
    "It tells apart the two groups that it was trained on, and nothing else. Other patients, "
    "recorders or references can mislead it.",
    "Both diagnoses were weighted alike, so its probability assumes that they are equally common.",
)

Read = list[tuple[Example, Epochs]]


class Recordings:
    """Diagnosed recordings on the same electrodes, whose epochs are read once for all recipes."""

    def __init__(self, examples: Sequence[Example], electrodes: Sequence[str] = ()) -> None:
        self.examples = examples
        self.electrodes = electrodes or epochs.common_electrodes([e.signals for e in examples])
        self._read: dict[str, Read] = {}

    @cached_property
    def trains(self) -> list[list[Train]]:
        return [find_trains(example.signals) for example in self.examples]

    @property
    def photic(self) -> bool:
        """A mixture would let a model learn who was stimulated, so nearly all must have been."""
        return sum(map(bool, self.trains)) >= epochs.COMMON * len(self.examples)

    def region(self, name: str) -> list[str]:
        chosen = [e for e in self.electrodes if not name or e.partition("-")[0] in REGIONS[name]]
        if len(chosen) < 2:
            raise BadInput(f"the recordings share fewer than 2 electrodes of the region {name}")
        return chosen

    def read(self, recipe: Recipe, on_progress: Callable[[float], None] | None = None) -> Read:
        """Those with epochs for this recipe."""
        if recipe.epochs not in self._read:
            self._read[recipe.epochs] = self._read_all(recipe.epochs, on_progress)
        if not recipe.region:
            return self._read[recipe.epochs]
        rows = [self.electrodes.index(label) for label in self.region(recipe.region)]
        return [(example, found.of(rows)) for example, found in self._read[recipe.epochs]]

    def _read_all(self, kind: str, on_progress: Callable[[float], None] | None) -> Read:
        take = epochs.photic_epochs if kind == "photic" else epochs.rest_epochs
        found: Read = []
        for done, (example, trains) in enumerate(zip(self.examples, self.trains, strict=True), 1):
            try:
                found.append((example, take(example.signals, self.electrodes, trains, EPOCHS_EACH)))
            except BadInput:
                continue  # The card counts them: one bad recording must not block a cohort.
            if on_progress:
                on_progress(done / len(self.examples))
        return found


@dataclass(frozen=True)
class Prepared:
    """A pipeline that lacks only its classifier, and what that is to learn from, by epoch."""

    pipeline: Pipeline
    inputs: Array
    ill: Array
    patients: Array
    warnings: list[str]

    def finish(self, recipe: Recipe, seed: int) -> Model:
        """`recipe` may have another classifier and vote than the one it was prepared for."""
        tuned: dict[str, Any] = {}
        if recipe.classifier in NETWORKS:
            need(recipe.classifier)
            from detection.methods.wavelet import networks

            weights = classifiers.balance(self.ill, self.patients)
            fitted = networks.fit(recipe.classifier, self.inputs, self.ill, weights, seed)
        else:
            fitted, tuned = classifiers.tune(
                recipe.classifier, self.inputs, self.ill, self.patients, seed
            )
        pipeline = Pipeline(recipe, self.pipeline.electrodes, self.pipeline.arrays | fitted)
        card = {"method": _describe(pipeline), "limits": list(LIMITS), "warnings": self.warnings}
        return pipeline.model(tuned, card)


def prepare(recordings: Recordings, recipe: Recipe, seed: int) -> Prepared:
    """Fit all that comes before the classifier."""
    electrodes, read = recordings.region(recipe.region), recordings.read(recipe)
    examples, found = [example for example, _ in read], [one for _, one in read]
    left_out = _left_out(recordings, recipe, len(read))
    if lacking := lack_of_patients(NAME, examples, FEWEST_PATIENTS):
        raise BadInput(" ".join([*left_out, lacking]))
    ill = np.array([is_ill(example) for example in examples])
    pipeline = Pipeline(recipe, electrodes, {})
    if recipe.csp != "none":
        pipeline.arrays["csp"] = spatial_patterns([pipeline.spectra(one) for one in found], ill)
    families = [np.vstack(parts) for parts in zip(*map(pipeline.families, found), strict=True)]
    features = np.hstack(families)
    pipeline.arrays.update(_scaling(families, recipe))
    if recipe.classifier not in NETWORKS:
        pipeline.arrays["pca"] = _axes(pipeline.standard(features), seed)
    counts = [len(one.onsets) for one in found]
    patients = np.repeat([example.patient for example in examples], counts)
    warnings = [*confounds.warnings(examples), *left_out]
    return Prepared(pipeline, pipeline.reduce(features), ill.repeat(counts), patients, warnings)


def feasible(recipe: Recipe, recordings: Recordings) -> Recipe:
    """Rest in place of photic epochs, where the recordings have no trains."""
    return recipe if recordings.photic else replace(recipe, epochs="rest", scaling=False)


def _scaling(families: Sequence[Array], recipe: Recipe) -> dict[str, Array]:
    """Each family gets the same total variance, so that none wins by its number of features.

    The three measures of a wavelet's envelope count as one family, or they drown out coherence.
    """
    features = np.ma.masked_invalid(np.hstack(families))
    spread = features.std(0).filled(0)
    sizes = np.array([family.shape[1] for family in families])
    kin = np.where(np.isin(recipe.families, MOMENTS), len(MOMENTS), 1)
    share = np.ones(len(sizes)) if recipe.classifier in NETWORKS else (sizes * kin) ** -0.5
    arrays = {
        "centre": features.mean(0).filled(0),
        "spread": np.where(spread > 1e-6, spread, 1),
        "share": share.repeat(sizes),
    }
    return {name: array.astype(np.float32) for name, array in arrays.items()}


def _axes(standard: Array, seed: int) -> Array:
    count = min(COMPONENTS, len(standard) - 1, standard.shape[1])
    pca = PCA(count, svd_solver="randomized", random_state=seed % 2**31).fit(standard)
    return np.ascontiguousarray(pca.components_.T, np.float32)


def _left_out(recordings: Recordings, recipe: Recipe, used: int) -> list[str]:
    total = len(recordings.examples)
    text = f"{total - used} of {total} recordings had no usable {recipe.epochs} epoch to train on."
    return [text] if used < total else []


def _describe(pipeline: Pipeline) -> str:
    recipe = pipeline.recipe
    known = classifiers.CLASSIFIERS.get(recipe.classifier)
    steps = [
        f"8 s {recipe.epochs} epochs on {len(pipeline.electrodes)} electrodes",
        *["ERD/ERS scaling"] * recipe.scaling,
        *["common spatial patterns"] * (recipe.csp != "none"),
        ", ".join(recipe.families),
        f"PCA; {known.title}, tuned on folds of patients" if known else recipe.classifier.upper(),
        "a vote of the epochs",
    ]
    return "; ".join(steps) + "."
