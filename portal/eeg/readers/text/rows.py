"""Lines of numbers, streamed into arrays."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.signals import Floats
from portal.eeg.tables import Layout, parse_number
from portal.eeg.tables.cells import MISSING, trim
from portal.eeg.text import file_encoding, open_text

CHUNK_CELLS = 2**17
MAX_LINE = 2**18
MAX_UNREAD = 0.05
Parser = Callable[[str], float | None]
_NO_VALUE = MISSING | {"inf", "+inf", "-inf", "infinity", "-infinity", "-nan"}
_CELL_ERROR = r"#[A-Z/0]+[!?]?"  # A spreadsheet's #N/A or #DIV/0!
_COMMENT = re.compile(rf'\s*"?(%|//|(?!{_CELL_ERROR}(\W|$))#)')
_BLANK = re.compile(r'[\s\0\x1a,;|"]*')
_NUMBER_FIRST = re.compile(r'\s*"?[-+−(]?[.,]?\d')


class Rows:
    """The rows of a table. A cell that is no number is a missing sample, and is warned of.

    Attributes:
        notes: The words in the `noted` columns: a row's index and its text, where that changes.
            `coded` names those that are not read as samples, so that their codes are noted too.
    """

    def __init__(
        self,
        path: Path,
        layout: Layout,
        warnings: list[str],
        parsers: Mapping[int, Parser] | None = None,
        noted: Sequence[int] = (),
        coded: Mapping[int, str] | None = None,
    ) -> None:
        self._path, self._layout, self._warnings = path, layout, warnings
        self._parsers = parsers or {}
        self._last_notes = dict.fromkeys(noted, "")
        self._coded = coded or {}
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
        starts_with_number = False
        for at, line in enumerate(iter(lambda: file.readline(MAX_LINE), ""), 1):
            if len(line) == MAX_LINE:
                raise BadInput(f"{self._path.name}: line {at} has over {MAX_LINE:,} characters")
            if at > layout.first_row and layout.width == 1 and line == '""\n':
                yield at, [""]  # How pandas tells a missing value from an empty row.
            if at <= layout.first_row or _BLANK.fullmatch(line):
                continue
            text = line.rstrip("\n")
            cells = layout.split(text) if '"' in text else text.split(delimiter)
            if _NUMBER_FIRST.match(text):
                starts_with_number = True
            elif self._starts_with_event(cells):
                pass
            elif _COMMENT.match(text):
                continue
            elif not is_sample_row(cells, 0) or (starts_with_number and _is_word(cells[0])):
                self._warn("text", f"Lines of text are left out, the first being line {at}.")
                continue
            if len(cells) == layout.width or (cells := self._fit(at, cells, text == line)):
                yield at, cells

    def _starts_with_event(self, cells: list[str]) -> bool:
        fits = 0 in self._last_notes and len(cells) == self._layout.width
        return fits and is_sample_row(cells[1:], len(cells) - 1)

    def _fit(self, at: int, cells: list[str], is_last: bool) -> list[str]:
        width = self._layout.width
        if any(map(trim, cells[width:])):
            raise BadInput(f"{self._path.name}: line {at} has {len(cells)} values, not {width}")
        is_short = len(cells) < width - len(self._last_notes)
        if is_short and is_last:
            self._warn("cut", "The file is cut short in its last line, which is left out.")
            return []
        if is_short and self._layout.delimiter == " ":
            # With only spaces between them, nothing tells which values are the absent ones.
            self._warn("short", f"Lines that lack values are taken as missing, first line {at}.")
            return ["nan"] * width
        return [*cells, *[""] * width][:width]

    def _values(self, chunk: list[tuple[int, list[str]]], columns: Sequence[int]) -> Floats:
        table = list(zip(*(cells for _, cells in chunk), strict=True))
        values = np.column_stack([self._column(index, table[index]) for index in columns])
        unread, words = np.isinf(values), np.isposinf(values)
        values[unread] = np.nan
        unread[:, [place for place, i in enumerate(columns) if i in self._last_notes]] = False
        words &= unread
        for row, place in np.argwhere(words if words.any() else unread)[:1]:
            where = f"{table[columns[place]][row].strip()[:30]!r} on line {chunk[row][0]}"
            if words.sum() > max(MAX_UNREAD * words.size, 10):
                raise BadInput(f"{self._path.name}: many cells are no numbers, such as {where}")
            self._warn("cell", f"Cells that are no numbers are taken as missing: {where}.")
        for index in self._last_notes:
            self._note(index, table[index])
        self._count += len(chunk)
        return values

    def _column(self, index: int, cells: Sequence[str]) -> Floats:
        """Infinity marks a cell that is no number, and minus infinity a spreadsheet's error."""
        comma = self._layout.decimal_comma or all(
            cell.count(",") == 1 and "." not in cell for cell in cells[:50]
        )
        if index not in self._parsers and not (comma and any("." in cell for cell in cells)):
            try:
                values = np.array([c.replace(",", ".") for c in cells] if comma else cells, float)
                return np.where(np.isinf(values), np.nan, values)
            except ValueError:
                pass
        parse = self._parsers.get(index) or (lambda cell: parse_number(cell, comma))
        return np.array([_or_gap(parse(cell), cell) for cell in cells], float)

    def _note(self, index: int, cells: Sequence[str]) -> None:
        for row, cell in enumerate(cells, self._count):
            if cell != self._last_notes[index]:
                self._last_notes[index] = cell
                code = parse_number(cell)
                if code is None and trim(cell).lower() not in MISSING:
                    self.notes.append((row, trim(cell)[:1000]))
                elif code and code.is_integer() and index in self._coded:
                    self.notes.append((row, f"{self._coded[index]} {code:.0f}"))
        limits.EVENTS.check(self._path, len(self.notes))

    def _warn(self, fault: str, warning: str) -> None:
        if fault not in self._faults:
            self._faults.add(fault)
            self._warnings.append(warning)


def is_sample_row(cells: Sequence[str], width: int) -> bool:
    """Whether it has `width` cells, of which most are numbers, or stand for missing ones."""
    filled = [cell for cell in map(trim, cells) if cell.lstrip("-–—")]
    if not filled:
        return not width
    mostly = 2 * sum(map(_is_value, filled)) >= len(filled) + bool(width)
    return len(cells) >= width and mostly and not _COMMENT.match(filled[0])


def is_missing(cell: str) -> bool:
    """Whether it stands for a missing sample."""
    return cell.lower() in _NO_VALUE or bool(re.fullmatch(_CELL_ERROR, cell))


def _is_value(cell: str) -> bool:
    return is_missing(cell) or parse_number(cell.strip("()").rstrip("-")) is not None


def _is_word(cell: str) -> bool:
    """As in a row of totals."""
    return trim(cell).isalpha() and not _is_value(trim(cell))


def _or_gap(value: float | None, cell: str) -> float:
    if value is not None:
        return value
    cell = trim(cell)
    return np.nan if cell.lower() in _NO_VALUE else -np.inf if is_missing(cell) else np.inf
