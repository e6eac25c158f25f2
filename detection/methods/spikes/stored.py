"""What a `spikes` model file must hold."""

import numpy as np

from detection.methods.model import Model
from detection.methods.spikes import features, network
from detection.methods.spikes.context import SCOUT
from portal.eeg.errors import BadInput

COUNTS = {2: features.COUNT - len(features.BEAMS), features.VERSION: features.COUNT}
"""By the version of the features. Version 2 has no beams, and its descendants get none: its memory
could not keep them from undoing what it knows."""


def check(model: Model) -> None:
    version = model.parameters.get("features")
    if version not in list(COUNTS):
        known = " or ".join(map(str, COUNTS))
        raise BadInput(f"its features must be of version {known}, not {version!r}")
    count = COUNTS[model.parameters["features"]]
    shapes = network.shapes(count)
    scout = {SCOUT + name: shape for name, shape in shapes.items()}
    if unknown := sorted(model.arrays.keys() - {*shapes, *scout, "memory"}):
        raise BadInput(f"it has an array that the method does not know: {unknown[0]!r}")
    for name, shape in (shapes | (scout if scout.keys() & model.arrays else {})).items():
        array = model.arrays.get(name)
        if array is None or array.shape != shape:
            found = "missing" if array is None else array.shape
            raise BadInput(f"its array {name!r} must be of shape {shape}, not {found}")
        if array.dtype.kind != "f" or not (np.abs(array) < 1e4).all():
            raise BadInput(f"its array {name!r} must hold floating-point numbers below 10,000")
    memory = model.arrays.get("memory")
    if memory is None or memory.dtype != np.int8 or memory.shape[1:] != (count,):
        raise BadInput(f"its array 'memory' must hold rows of {count} 8-bit integers")
