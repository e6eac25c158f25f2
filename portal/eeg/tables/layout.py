"""The shape of a table of numbers, found from its first lines."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from portal.eeg.tables.cells import MISSING, decimal_mark, parse_number, trim

DELIMITERS = ("\t", ";", ",", "|", " ")
_SEP_LINE = re.compile(r'"?sep=(.)"?[\s,;]*', re.IGNORECASE)
_SAMPLE_LINES = 50


@dataclass(frozen=True)
class Layout:
    """How the lines of a table split.

    Attributes:
        delimiter: One of DELIMITERS, where " " stands for any run of white space.
        width: The number of columns.
        first_row: The index of the first line of numbers. Titles and comments come before it.
        head: The cells of each line before that, without empty lines and Excel's `sep=` line.
            The column names, if there are any, are in one of the last.
    """

    delimiter: str
    decimal_comma: bool = False
    width: int = 1
    first_row: int = 0
    head: tuple[tuple[str, ...], ...] = ()

    def split(self, line: str) -> list[str]:
        """The trimmed cells of one line, less the empty ones at its end."""
        line = line.replace("\t", " ").strip() if self.delimiter == " " else line
        try:
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = line.split(self.delimiter)
        return without_empty_end([trim(cell) for cell in cells])


def without_empty_end(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def declared_delimiter(line: str) -> str | None:
    """The delimiter that Excel's `sep=;` line names."""
    match = _SEP_LINE.fullmatch(line)
    return match[1] if match and match[1] in DELIMITERS else None


def sniff_layout(lines: Sequence[str]) -> Layout | None:
    """The layout of a table of numbers from its first few hundred lines, or None if it is none."""
    declared = declared_delimiter(lines[0]) if lines else None
    sample = [line for line in lines if line.strip(" \t\r\n,;") and line[0] not in "#%"]
    sample = sample[len(sample) // 2 :][-_SAMPLE_LINES:]
    layouts = [Layout(delimiter) for delimiter in ([declared] if declared else DELIMITERS)]
    best = max(layouts, key=lambda layout: _fit(layout, sample))
    if not _fit(best, sample)[0]:
        return None
    layout = _measure(best, lines, sample)
    if layout.delimiter == "," and not declared and _is_one_column(layout, lines):
        return _measure(Layout(";"), lines, sample)
    return layout


def _is_data(cells: Sequence[str]) -> bool:
    values = [cell for cell in cells if cell.lower() not in MISSING]
    numbers = sum(parse_number(cell) is not None for cell in values)
    return bool(numbers) and 2 * numbers >= len(values)


def _fit(layout: Layout, sample: Sequence[str]) -> tuple[float, int]:
    """The share of the text that reads as numbers, then how many numbers that makes."""
    rows = [layout.split(line) for line in sample]
    numbers = [cell for row in rows if _is_data(row) for cell in row if _is_plain_number(cell)]
    cells = sum(cell.lower() not in MISSING for row in rows for cell in row)
    return len(numbers) / max(cells, 1), len(numbers)


def _is_plain_number(cell: str) -> bool:
    return " " not in cell and parse_number(cell) is not None


def _measure(layout: Layout, lines: Sequence[str], sample: Sequence[str]) -> Layout:
    rows = [row for line in sample if _is_data(row := layout.split(line))]
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 1
    texts = min((sum(map(_is_text, row)) for row in rows), default=0)
    head: list[tuple[str, ...]] = []
    first_row = 0
    for first_row, line in enumerate(lines):  # noqa: B007
        cells = layout.split(line)
        # A title may hold numbers too, but not in as many cells as a row does.
        filled = len(cells) >= width or line.count(layout.delimiter) >= width - 1
        if filled and _is_data(cells) and sum(map(_is_text, cells)) <= texts:
            break
        if cells and not declared_delimiter(line):
            head.append(tuple(cells))
    cells = [cell for row in rows for cell in row]
    marks = Counter(map(decimal_mark, cells))
    comma = marks[","] > marks["."] or (not marks["."] and any("," in cell for cell in cells))
    return replace(layout, decimal_comma=comma, width=width, first_row=first_row, head=tuple(head))


def _is_text(cell: str) -> bool:
    return cell.lower() not in MISSING and parse_number(cell) is None


def _is_one_column(layout: Layout, lines: Sequence[str]) -> bool:
    """Whether lines such as "-12,5" hold one number with a decimal comma, not two whole ones."""
    rows = [row for line in lines[layout.first_row :] if (row := layout.split(line))]
    if any(len(row) > 2 for row in rows) or (layout.head and len(layout.head[-1]) == 2):
        return False
    if any("." in line or ", " in line for line in lines[layout.first_row :]):
        return False
    tails = [row[1] for row in rows if len(row) == 2]
    if not tails or not all(re.fullmatch(r"\d+([eE][+-]?\d+)?", tail) for tail in tails):
        return False
    padded = any(len(tail) > 1 and tail[0] == "0" for tail in tails)
    signed = any(row[0].startswith("-") for row in rows)
    return padded or signed or len(tails) < len(rows) or bool(layout.head)
