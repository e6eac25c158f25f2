"""MATLAB's binary format up to version 7. Raises ValueError where a file is damaged."""

import math
import struct
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from portal.eeg import limits
from portal.eeg.readers.eeglab.values import FIELDS, MAX_DEPTH, MAX_SMALL, Matrix, Struct
from portal.eeg.readers.frames import Frames, scratch_file
from portal.eeg.text import decode

HEADER_BYTES = 128
PIECE_BYTES = 2**20
MAX_VARIABLES = 200
MATRIX, COMPRESSED = 14, 15
CELL, STRUCT, CHAR = 1, 2, 4
NUMERIC = range(6, 16)
DTYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
    16: "u1", 17: "u2", 18: "u4",
}  # fmt: skip


@dataclass(frozen=True)
class _Element:
    kind: int
    start: int
    size: int


def read_variables(path: Path, resources: ExitStack) -> Struct:
    """Compressed variables are unpacked into a scratch file, and read from there like the rest."""
    size, scratch = path.stat().st_size, scratch_file(resources)
    variables: Struct = {}
    with path.open("rb") as file, scratch.open("w+b") as unpacked:
        order = ">" if file.read(HEADER_BYTES)[-2:] == b"MI" else "<"
        outer, inner = _File(path, path, file, order), _File(path, scratch, unpacked, order)
        for element in islice(outer.elements(HEADER_BYTES, size), MAX_VARIABLES):
            if element.kind != COMPRESSED:
                variables |= outer.variable(element)
                continue
            start = unpacked.seek(0, 2)
            for piece in _inflate(file, element):
                unpacked.write(piece)
                limits.expansion(size).check(path, unpacked.tell())
            variables |= inner.variable(_take(inner.elements(start, unpacked.tell())))
    return variables


def _inflate(file: BinaryIO, element: _Element) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    file.seek(element.start)
    for done in range(0, element.size, PIECE_BYTES):
        packed = file.read(min(PIECE_BYTES, element.size - done))
        while piece := inflater.decompress(packed, PIECE_BYTES):
            yield piece
            packed = inflater.unconsumed_tail


def _take(elements: Iterator[_Element]) -> _Element:
    if element := next(elements, None):
        return element
    raise ValueError("a variable ends too soon")


@dataclass(frozen=True)
class _File:
    """The elements in `file`, which lies at `path`: the user's `original`, or our scratch file."""

    original: Path
    path: Path
    file: BinaryIO
    order: str

    def elements(self, at: int, end: int) -> Iterator[_Element]:
        while at + 8 <= end:
            self.file.seek(at)
            kind, size = struct.unpack(f"{self.order}II", self.file.read(8))
            if kind >> 16:  # Up to four bytes are packed into the tag itself.
                yield _Element(kind & 0xFFFF, at + 4, min(kind >> 16, 4))
                at += 8
            elif at + 8 + size > end:
                raise ValueError("a variable claims more bytes than there are")
            else:
                yield _Element(kind, at + 8, size)
                at += 8 + size + (0 if kind == COMPRESSED else -size % 8)

    def variable(self, element: _Element) -> Struct:
        if element.kind != MATRIX or not element.size:
            return {}
        parts = list(islice(self.elements(element.start, element.start + element.size), 3))
        name = self._array(parts[-1]).tobytes().decode("latin-1") if len(parts) == 3 else ""
        return {name: self._value(element, name, 0)} if name in FIELDS else {}

    def _value(self, element: _Element, name: str, depth: int) -> Any:
        if not element.size or depth > MAX_DEPTH:
            return None
        parts = self.elements(element.start, element.start + element.size)
        kind = int(self._array(_take(parts))[0]) & 0xFF
        if kind not in (CELL, STRUCT, CHAR, *NUMERIC):
            return None
        shape = [int(size) for size in self._array(_take(parts))[:8]]
        _take(parts)  # The name, which a field leaves empty.
        if min(shape) <= 0:
            return None
        if kind == STRUCT:
            return self._structs(parts, math.prod(shape), depth)
        content = _take(parts)
        if kind == CELL:
            return self._value(content, "", depth + 1)
        if kind == CHAR:
            return self._text(content)
        return self._matrix(content, shape) if name == "data" else self._array(content).tolist()

    def _structs(self, parts: Iterator[_Element], count: int, depth: int) -> list[Struct]:
        limits.EVENTS.check(self.original, count)
        length = int(self._array(_take(parts))[0])
        table = self._array(_take(parts), most=64 * MAX_SMALL).tobytes().decode("latin-1")
        names = [table[at : at + length].split("\0")[0] for at in range(0, len(table), length)]
        structs = []
        for _ in range(count if names else 0):
            fields = {name: _take(parts) for name in names}
            structs.append({n: self._value(fields[n], n, depth + 1) for n in FIELDS & {*fields}})
        return structs

    def _text(self, element: _Element) -> str:
        codes = self._array(element)
        if codes.itemsize == 1:
            return decode(codes.tobytes())
        return codes.astype("<u2").tobytes().decode("utf-16-le", "replace")

    def _matrix(self, element: _Element, shape: list[int]) -> Matrix:
        dtype, width, count = self._dtype(element), shape[0], math.prod(shape[1:])
        if width * count * dtype.itemsize != element.size:
            raise ValueError("the samples do not fill their stated shape")
        return Matrix(width, count, Frames(self.path, dtype, width, count, element.start).read)

    def _array(self, element: _Element, most: int = MAX_SMALL) -> NDArray[Any]:
        dtype = self._dtype(element)
        self.file.seek(element.start)
        return np.frombuffer(self.file.read(min(element.size, most * dtype.itemsize)), dtype)

    def _dtype(self, element: _Element) -> np.dtype[Any]:
        if element.kind not in DTYPES:
            raise ValueError(f"numbers of the unknown type {element.kind}")
        return np.dtype(self.order + DTYPES[element.kind])
