"""A trained model as data: arrays and JSON in one `.npz` file, never a pickle."""

import json
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from portal.eeg.errors import BadInput

FORMAT_VERSION = 1
_DESCRIPTION = "model.json"


@dataclass(frozen=True)
class Model:
    """What a method needs to detect, and the record of how it was made.

    Attributes:
        parameters: Settings that the arrays depend on. Always has "threshold", on the score.
        card: For people: "data" and "method" (text), "limits" (texts), "seed", and "scores".
    """

    method: str
    parameters: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    card: dict[str, Any] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        description = {
            "version": FORMAT_VERSION,
            "method": self.method,
            "parameters": self.parameters,
            "card": self.card,
        }
        # Written by hand, with no time stamps, so that the same model gives the same bytes.
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(zipfile.ZipInfo(_DESCRIPTION), json.dumps(description, indent=1))
            for name, array in self.arrays.items():
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, array, allow_pickle=False)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with zipfile.ZipFile(path) as archive:
                stored = json.loads(archive.read(_DESCRIPTION))
                if stored["version"] > FORMAT_VERSION:
                    raise BadInput(f"{path}: made by a newer Sharpwave")
                arrays = {
                    name.removesuffix(".npy"): np.load(archive.open(name), allow_pickle=False)
                    for name in archive.namelist()
                    if name.endswith(".npy")
                }
            return cls(stored["method"], dict(stored["parameters"]), arrays, dict(stored["card"]))
        except OSError as error:
            raise BadInput(f"{path}: {error.strerror}") from error
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
            raise BadInput(f"{path}: not a Sharpwave model file, or a damaged one") from error
