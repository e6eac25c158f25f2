"""The model that ships: the published levels, with nothing fitted."""

from pathlib import Path

from detection.methods.apnea.events import DROPS
from detection.methods.apnea.method import as_model
from detection.methods.model import Model


def build(data: Path, seed: int) -> Model:
    """It needs nothing from `data`."""
    levels = "Nothing was fitted: its levels are the AASM's, and a CPAP device's for such flow."
    return as_model(DROPS, {"data": levels, "seed": seed})
