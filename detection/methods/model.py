"""A trained model as data: arrays and JSON in one `.npz` file, never a pickle."""

import io
import json
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, Self
from uuid import uuid4

import numpy as np
from numpy.lib.format import read_array
from numpy.typing import NDArray

from portal.eeg.errors import BadInput

FORMAT_VERSION = 1
MAX_BYTES = 256 * 2**20
_DESCRIPTION = "model.json"
_DAMAGED = "not a Sharpwave model file, or a damaged one"
_UNIX = 3


@dataclass(frozen=True)
class Model:
    """What a method needs to detect, and the record of how it was made.

    Attributes:
        parameters: Settings that the arrays depend on. Always has "threshold", on the score.
        card: For people: "data" and "method" (text), "limits" (texts), "seed", "scores", and
            "patients", the codes of all whom it or its ancestors were trained on.
    """

    method: str
    parameters: dict[str, Any]
    arrays: dict[str, NDArray[Any]]
    card: dict[str, Any] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        """Replace `path` whole, or leave it as it was. The same model gives the same bytes."""
        description = {
            "version": FORMAT_VERSION,
            "method": self.method,
            "parameters": self.parameters,
            "card": self.card,
        }
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            archive.writestr(_member(_DESCRIPTION), json.dumps(description, indent=1))
            for name, array in self.arrays.items():
                with archive.open(_member(f"{name}.npy"), "w") as member:
                    np.save(member, array, allow_pickle=False)
        draft = path.with_name(f".{path.name}.{uuid4().hex}")
        try:
            draft.write_bytes(packed.getvalue())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file:
                stored, arrays = _unpack(file)
        except OSError as error:
            raise BadInput(f"{path}: {error.strerror}") from error
        except BadInput as error:
            raise BadInput(f"{path}: {error}") from error
        return cls(stored["method"], stored["parameters"], arrays, stored["card"])


def _member(name: str) -> zipfile.ZipInfo:
    """A zip entry that says nothing of when, or on which system, it was made."""
    member = zipfile.ZipInfo(name)
    member.create_system = _UNIX
    return member


def _unpack(file: BinaryIO) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    try:
        with zipfile.ZipFile(file) as archive:
            if (size := sum(member.file_size for member in archive.infolist())) > MAX_BYTES:
                raise BadInput(f"a model may hold {MAX_BYTES:,} bytes, not {size:,}")
            stored = json.loads(archive.read(_DESCRIPTION))
            _check_description(stored)
            # Reading a member whole has its checksum verified before anything parses it.
            return stored, {
                name.removesuffix(".npy"): read_array(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
                if name.endswith(".npy")
            }
    except BadInput:
        raise
    except Exception as error:  # Damage surfaces from zipfile, zlib and NumPy as a dozen types.
        raise BadInput(_DAMAGED) from error


def _check_description(stored: dict[str, Any]) -> None:
    if stored["version"] > FORMAT_VERSION:
        raise BadInput(f"made by a newer Sharpwave (format {stored['version']})")
    types = {"method": str, "parameters": dict, "card": dict}
    if not all(isinstance(stored[key], kind) for key, kind in types.items()):
        raise BadInput(_DAMAGED)
    threshold = stored["parameters"].get("threshold")
    if not (isinstance(threshold, int | float) and 0 <= threshold <= 1):
        raise BadInput(f"the model's threshold must be from 0 to 1, not {threshold!r}")
