"""The model that ships: thresholds set by healthy EEG, scored on other people."""

from pathlib import Path

import numpy as np

from detection.methods import backgrounds
from detection.methods.cwd.learning import judged_peaks, steepness_at
from detection.methods.cwd.method import CwdSvd
from detection.methods.cwd.scale import LIMITS, VARIANTS, Scale, as_model
from detection.methods.interface import Example
from detection.methods.model import Model

# Low, to leave room for new people: a few people have most of the false detections.
FALSE_PER_MIN = 0.75


def build(data: Path, seed: int) -> Model:
    """From the folders under `data` that `backgrounds.SOURCES` names."""
    rng = np.random.default_rng(seed)
    with backgrounds.open_people(data, rng) as groups:
        healthy = groups[0]
        # Nothing else is fitted, so the training people can help to set the threshold.
        seen = [*healthy.training, *healthy.threshold]
        planted = [backgrounds.with_discharges(example, rng) for example in healthy.threshold]
        scales = {svd: _scale(seen, planted, svd) for svd in VARIANTS}
        scores = backgrounds.card_scores(CwdSvd(), as_model(scales, {}), groups, rng)
    patients = sorted({example.patient for example in seen})
    card = {
        "data": f"The EEG of {len(patients)} people from {healthy.source.credit}: as it is for the "
        "thresholds, and with simulated discharges for the steepness of the score.",
        "limits": [*backgrounds.STARTER_LIMITS, *LIMITS],
        "patients": patients,
        "seed": seed,
        "scores": scores,
    }
    return as_model(scales, card)


def _scale(plain: list[Example], planted: list[Example], svd: str) -> Scale:
    false = sorted(peak.divergence for example in plain for peak in judged_peaks(example, svd))
    level = round(false[-1 - int(FALSE_PER_MIN * backgrounds.minutes_read(plain))], 2)
    peaks = [peak for example in planted for peak in judged_peaks(example, svd)]
    return Scale(level, round(steepness_at(peaks, level), 2))
