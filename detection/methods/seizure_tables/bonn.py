"""`apen-lls` as published, and ApEn alone, on the Bonn segments (Andrzejak et al. 2001)."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from detection.methods.apen.classifier import Classifier, moments_of
from detection.methods.apen.events import EDGE
from detection.methods.apen.features import Features
from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput
from portal.eeg.importing import open_recording
from portal.eeg.signals import Floats

RATE_HZ = 173.61
FOLDS = 10
CONTRASTS = {"A and B": "AB", "C and D": "CD", "A, B, C and D": "ABCD"}


def rows(data: Path) -> Iterator[list[str]]:
    sets = {name: _segments(data / "bonn" / name) for name in "ABCDE"}
    yield ["E against", "Inputs", "Sensitivity", "Specificity", "Accuracy", "Accuracy by window"]
    for title, names in CONTRASTS.items():
        for inputs, bands in (("ApEn and two bands", True), ("ApEn alone", False)):
            yield [title, inputs, *(f"{share:.1%}" for share in _shares(sets, names, bands))]


def _segments(folder: Path) -> list[Floats]:
    """Each one's whole windows. Powers are absolute, as a segment has no background."""
    segments = []
    for path in sorted(folder.glob("*.txt")):
        with open_recording(path, Answers(rate_hz=RATE_HZ, unit="uV")) as signals:
            inputs = Features(signals).inputs(range(int(signals.header.duration_s)), relative=False)
        segments.append(inputs[np.isfinite(inputs).all(axis=1)])
    if len(segments) < FOLDS:
        raise BadInput(f"{folder}: needs {FOLDS} segments, and has {len(segments)}")
    return segments


def _shares(sets: Mapping[str, list[Floats]], others: str, bands: bool) -> list[float]:
    """A segment is called a seizure if most of its windows are."""
    segments = [segment.copy() for name in "E" + others for segment in sets[name]]
    ictal = np.arange(len(segments)) < len(sets["E"])
    for segment in segments:
        segment[:, 1:] *= bands
    right = [
        (decisions >= EDGE) == truth
        for decisions, truth in zip(_held_out(segments, ictal), ictal, strict=True)
    ]
    mostly = np.array([windows.mean() > 0.5 for windows in right])
    return [part.mean() for part in (mostly[ictal], mostly[~ictal], mostly, np.concatenate(right))]


def _held_out(segments: Sequence[Floats], ictal: NDArray[np.bool_]) -> list[Floats]:
    """Each segment's decisions, by bands and weights fitted to the other folds."""
    moments = np.array(
        [
            moments_of(inputs, np.full(len(inputs), not truth), np.full(len(inputs), truth))
            for inputs, truth in zip(segments, ictal, strict=True)
        ]
    )
    folds = np.arange(len(segments)) % FOLDS
    fitted = [Classifier.fit(moments[folds != fold].sum(axis=0)) for fold in range(FOLDS)]
    return [fitted[fold].decide(inputs) for fold, inputs in zip(folds, segments, strict=True)]
