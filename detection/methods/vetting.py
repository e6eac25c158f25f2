"""Checks on a model file that comes from elsewhere."""

import json
import math
from pathlib import Path

import numpy as np

from detection.methods.interface import Findings, Method
from detection.methods.model import Model
from detection.methods.registry import METHODS, get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput
from portal.eeg.simulator import simulate_patient
from portal.eeg.simulator.sleep import simulate_night

TRIAL_S, NIGHT_TRIAL_S = 30.0, 900.0
CARD_TYPES = {"data": str, "method": str, "scores": dict, "tuned_to": str}
CARD_LISTS = ("limits", "patients", "held_out", "warnings")
LONGEST_PSEUDONYM = 20


def vet(path: Path) -> Model:
    """The model, if it is whole, fits one of our methods, and runs on a little simulated EEG."""
    name = Model.load(path).method
    if name not in METHODS:
        raise BadInput(f"{path}: made for {name!r}, which is none of {', '.join(METHODS)}")
    method = get_method(name)
    try:
        model = load_model(method, path)
        _check_contents(path, model)
        found = _try_out(method, model).detections
    except BadInput:
        raise
    except Exception as error:  # A method can trip over foreign parameters in any way.
        raise BadInput(f"{path}: {name} cannot run with this model") from error
    if not all(0 <= one.score <= 1 and math.isfinite(one.onset) for one in found):
        raise BadInput(f"{path}: gives scores outside 0 to 1")
    return model


def _try_out(method: Method, model: Model) -> Findings:
    signals = method.specimen(model) or simulate_patient(0, TRIAL_S)[0]
    try:
        return analyse_all(method, signals, model, {})
    except BadInput:  # It may need a sensor that only a sleep study has.
        return analyse_all(method, simulate_night(0, NIGHT_TRIAL_S)[0], model, {})


def _check_contents(path: Path, model: Model) -> None:
    for name, array in model.arrays.items():
        if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
            raise BadInput(f"{path}: the array {name!r} holds something other than finite numbers")
    lists = [model.card.get(key, []) for key in CARD_LISTS]
    sound = all(isinstance(model.card.get(key, kind()), kind) for key, kind in CARD_TYPES.items())
    sound &= all(isinstance(one, list) and all(isinstance(x, str) for x in one) for one in lists)
    sound = sound and len(model.card.get("tuned_to", "")) <= LONGEST_PSEUDONYM
    text = json.dumps([model.card, model.parameters], allow_nan=False)
    if not sound or "\\u0000" in text:
        raise BadInput(f"{path}: its card is malformed")
