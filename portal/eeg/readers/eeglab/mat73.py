"""MATLAB's format 7.3, which is HDF5. Links to other files are never followed."""

import math
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import zip_longest
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.eeglab.values import FIELDS, MAX_DEPTH, MAX_SMALL, Matrix, Struct
from portal.eeg.readers.source import BLOCK_VALUES


def read_variables(path: Path, resources: ExitStack) -> Struct:
    file = resources.enter_context(h5py.File(path, "r", locking=False))
    return {name: _value(path, node, name, 0) for name, node in _members(file).items()}


def _members(group: Any) -> dict[str, Any]:
    own = [name for name in FIELDS if isinstance(group.get(name, getlink=True), h5py.HardLink)]
    return {name: group[name] for name in own}


def _value(path: Path, node: Any, name: str, depth: int) -> Any:
    if depth > MAX_DEPTH:
        return None
    if isinstance(node, h5py.Group):
        return _structs(path, node, depth)
    _check(path, node)
    if node.attrs.get("MATLAB_empty") or not node.size:
        return None
    is_text = node.attrs.get("MATLAB_class") in (b"char", "char")
    if name == "data" and not is_text:
        return _matrix(path, node)
    if node.size > MAX_SMALL:
        return None
    values = np.ravel(node[()])
    if h5py.check_ref_dtype(node.dtype):
        return _value(path, node.file[values[0]], "", depth + 1)
    if is_text:
        return values.astype("<u2").tobytes().decode("utf-16-le", "replace")
    return values.astype(float).tolist()


def _check(path: Path, dataset: Any) -> None:
    if dataset.external or dataset.is_virtual:
        raise BadInput(f"{path.name}: it keeps values in other files, which MATLAB never does")
    limits.expansion(path.stat().st_size).check(path, dataset.nbytes)
    limits.HEADER_BYTES.check(path, math.prod(dataset.chunks or ()) * dataset.dtype.itemsize)


def _structs(path: Path, group: Any, depth: int) -> list[Struct]:
    """An array of structs is a group whose fields each hold a reference per struct."""
    columns = {}
    for name, node in _members(group).items():
        is_list = isinstance(node, h5py.Dataset) and h5py.check_ref_dtype(node.dtype)
        if is_list and "MATLAB_class" not in node.attrs:
            _check(path, node)
            limits.EVENTS.check(path, node.size)
            columns[name] = [_leaf(path, group.file[one]) for one in np.ravel(node[()])]
        else:
            columns[name] = [_value(path, node, name, depth + 1)]
    return [dict(zip(columns, row, strict=True)) for row in zip_longest(*columns.values())]


def _leaf(path: Path, node: Any) -> Any:
    """No struct inside an array of them is read, as references can form a loop."""
    return None if isinstance(node, h5py.Group) else _value(path, node, "", MAX_DEPTH - 1)


def _matrix(path: Path, dataset: Any) -> Matrix:
    """HDF5 has MATLAB's axes backwards: (epochs, samples, channels)."""
    if dataset.ndim not in (2, 3) or dataset.dtype.kind not in "fiu":
        raise ValueError("the samples are no matrix of numbers")
    *epochs, count, width = dataset.shape

    def read() -> Iterator[NDArray[Any]]:
        step = BLOCK_VALUES // width
        try:
            for epoch in np.ndindex(*epochs):
                for first in range(0, count, step):
                    yield dataset[(*epoch, slice(first, first + step))].T
        except OSError as error:
            raise BadInput(f"{path.name}: its samples are damaged") from error

    return Matrix(width, count * math.prod(epochs), read)
