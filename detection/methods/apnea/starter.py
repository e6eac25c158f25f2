"""The model that ships: levels that are set, not fitted, and their scores on CPAP nights."""

from pathlib import Path

from detection.methods.apnea.events import DROPS
from detection.methods.apnea.method import Apnea, as_model
from detection.methods.comparing import headline
from detection.methods.examples import from_folder
from detection.methods.model import Model

FOLDER = "airflow"
DATA = "Nothing was fitted: its levels are the AASM's, and a CPAP device's for flow in litres."
HOW = "one person's nights as a CPAP device scored them, which were in view when levels were set"


def build(data: Path, seed: int) -> Model:
    with from_folder(data / FOLDER, Apnea.kinds) as examples:
        scores = headline(Apnea(), as_model(DROPS, {}), examples)
    return as_model(DROPS, {"data": DATA, "seed": seed, "scores": {"how": HOW} | scores})
