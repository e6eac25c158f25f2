"""Lines of numbers, streamed into arrays."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.frames import Frames
from portal.eeg.signals import Floats
from portal.eeg.tables import Layout, parse_number
from portal.eeg.tables.cells import MISSING, trim
from portal.eeg.text import file_encoding, open_text

CHUNK_CELLS = 2**17
MAX_LINE = 2**18
Parser = Callable[[str], float | None]
_NO_VALUE = MISSING | {"inf", "+inf", "-inf", "infinity", "-infinity", "-nan"}
_COMMENT = re.compile(r'\s*"?(%|#(?![A-Z/0]+[!?]?(\W|$))|//)')  # "#N/A" and "#DIV/0!" are cells.


class Rows:
    """The rows of a table. A cell that is no number is a missing sample, and is warned of.

    Attributes:
        notes: The words in the `noted` columns: a row's index and its text, where that changes.
    """

    def __init__(
        self,
        path: Path,
        layout: Layout,
        warnings: list[str],
        parsers: Mapping[int, Parser] | None = None,
        noted: Sequence[int] = (),
    ) -> None:
        self._path, self._layout, self._warnings = path, layout, warnings
        self._parsers = parsers or {}
        self._last_notes = dict.fromkeys(noted, "")
        self._count = 0
        self._faults: set[str] = set()
        self.notes: list[tuple[int, str]] = []

    def read(self, columns: Sequence[int]) -> Iterator[Floats]:
        """Arrays of shape (rows, columns). Empty rows, comments and repeated names are left out."""
        encoding = file_encoding(self._path)
        with open_text(self._path, encoding) as file:
            rows = self._rows(file)
            while chunk := list(islice(rows, CHUNK_CELLS // self._layout.width + 1)):
                yield self._values(chunk, columns)
        if not all(text.isascii() for _, text in self.notes):
            self._warnings += encoding.warnings

    def _rows(self, file: TextIO) -> Iterator[tuple[int, list[str]]]:
        layout = self._layout
        delimiter = None if layout.delimiter == " " else layout.delimiter
        for at, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise BadInput(f"{self._path.name}: line {at} has over {MAX_LINE:,} characters")
            if at <= layout.first_row or not line.strip(' \t\n\0\x1a\xa0,;|"'):
                continue
            if line[0] not in "-0123456789" and _COMMENT.match(line):
                continue
            text = line.rstrip("\n")
            cells = layout.split(text) if '"' in text else text.split(delimiter)
            if len(cells) == layout.width:
                yield at, cells
            elif fitted := self._fit(at, cells, is_last=text == line, quoted='"' in text):
                yield at, fitted

    def _fit(self, at: int, cells: list[str], is_last: bool, quoted: bool) -> list[str]:
        width, filled = self._layout.width, [cell for cell in cells if trim(cell)]
        if not any(parse_number(cell) is not None for cell in filled):
            self._warn_of_text(at)
            return []
        if any(map(trim, cells[width:])):
            raise BadInput(f"{self._path.name}: line {at} has {len(cells)} values, not {width}")
        if len(cells) < width and is_last and not (quoted or self._last_notes):
            self._warn("cut", "The file is cut short in its last line, which is left out.")
            return []
        if len(cells) < width and self._layout.delimiter == " " and not self._last_notes:
            # With only spaces between them, nothing tells which values are the absent ones.
            self._warn("short", f"Lines that lack values are taken as missing, from line {at} on.")
            return ["nan"] * width
        return [*cells, *[""] * width][:width]

    def _values(self, chunk: list[tuple[int, list[str]]], columns: Sequence[int]) -> Floats:
        table = list(zip(*(cells for _, cells in chunk), strict=True))
        values = np.column_stack([self._column(index, table[index]) for index in columns])
        # Infinity marks what was not a number. A row with nothing else is no sample at all.
        unread = np.isinf(values)
        unread[:, [place for place, i in enumerate(columns) if i in self._last_notes]] = False
        is_text = np.asarray(unread.any(axis=1) & ~np.isfinite(values).any(axis=1))
        for row, place in np.argwhere(unread & ~is_text[:, None])[:1]:
            line, cell = chunk[row][0], table[columns[place]][row].strip()[:30]
            self._warn("cell", f"Cells that are no numbers are missing: {cell!r} on line {line}.")
        for row in np.flatnonzero(is_text)[:1]:
            self._warn_of_text(chunk[row][0])
        kept = np.flatnonzero(~is_text)
        for index in self._last_notes:
            self._note(index, [table[index][row] for row in kept])
        self._count += len(kept)
        return np.where(np.isinf(values), np.nan, values)[kept]

    def _column(self, index: int, cells: Sequence[str]) -> Floats:
        comma = self._layout.decimal_comma
        if index not in self._parsers and not (comma and any("." in cell for cell in cells)):
            try:
                values = np.array([c.replace(",", ".") for c in cells] if comma else cells, float)
                return np.where(np.isinf(values), np.nan, values)
            except ValueError:
                pass
        parse = self._parsers.get(index) or (lambda cell: parse_number(cell, comma))
        return np.array([_or_gap(parse(cell), cell) for cell in cells], float)

    def _note(self, index: int, cells: list[str]) -> None:
        for row, cell in enumerate(cells, self._count):
            if cell != self._last_notes[index]:
                self._last_notes[index] = cell
                if trim(cell).lower() not in MISSING and parse_number(cell) is None:
                    self.notes.append((row, trim(cell)[:1000]))
        limits.EVENTS.check(self._path, len(self.notes))

    def _warn_of_text(self, line: int) -> None:
        self._warn("text", f"Lines of text are left out, the first being line {line}.")

    def _warn(self, fault: str, warning: str) -> None:
        if fault not in self._faults:
            self._faults.add(fault)
            self._warnings.append(warning)


def _or_gap(value: float | None, cell: str) -> float:
    if value is not None:
        return value
    return np.nan if trim(cell).lower() in _NO_VALUE else np.inf


def spool_lines(path: Path, width: int, skip: tuple[int, int], resources: ExitStack) -> Frames:
    """A table with one long line per channel, less `skip` lines and then columns."""
    counts: list[int] = []

    def values(file: TextIO) -> Iterator[Floats]:
        for line, column, words in _words(file):
            words = words[max(skip[1] - column, 0) :] if line >= skip[0] else []
            try:
                numbers = np.array([word.replace(",", ".") for word in words], float)
            except ValueError as error:
                raise BadInput(f"{path.name}, line {line + 1}: {str(error)[:80]}") from error
            if words:
                counts.extend([0] * (column <= skip[1]))
                counts[-1] += len(words)
                limits.CHANNELS.check(path, len(counts))
                yield numbers

    with open_text(path) as file:
        frames = Frames.spooled(values(file), 1, resources)
    if len(counts) != width or len(set(counts)) != 1:
        raise BadInput(f"{path.name}: it must hold {width} lines with equally many values")
    return replace(frames, width=width, count=counts[0], by_channel=True)


def _words(file: TextIO) -> Iterator[tuple[int, int, list[str]]]:
    """Pieces of lines of any length: the line's index, the first word's index, and the words."""
    line, column, rest = 0, 0, ""
    while piece := file.readline(MAX_LINE):
        words = (rest + piece).split()
        goes_on = len(piece) == MAX_LINE and not piece[-1].isspace() and len(words) > 1
        rest = words.pop() if goes_on else ""
        yield line, column, words
        line, column = (line + 1, 0) if piece.endswith("\n") else (line, column + len(words))
    yield line, column, rest.split()
