"""Small tables with named columns, in text or XLSX.

The header is the row that names most of the columns looked for. That one test finds the
delimiter, the sheet and the end of the title rows.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from portal.eeg.errors import BadInput, reading
from portal.eeg.tables.cells import trim, unguard
from portal.eeg.tables.layout import DELIMITERS, Layout, declared_delimiter, without_empty_end
from portal.eeg.tables.sheets import MAX_COLUMNS, Rows, read_sheets
from portal.eeg.text import decode, detect_encoding

MAX_BYTES = 64_000_000
MAX_ROWS = 1_000_000
_HEAD_ROWS = 100
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt")
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")

Recognise = Callable[[str], str | None]
"""Gives the field that a column's name stands for, or None."""


@dataclass(frozen=True)
class Record:
    """One row, with a cell for each of the table's columns."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """A workbook has no `delimiter`."""

    name: str
    columns: tuple[str, ...]
    records: tuple[Record, ...]
    delimiter: str | None = None
    warnings: tuple[str, ...] = ()

    def error(self, record: Record, column: int, cause: str) -> BadInput:
        """An error that names the file, the line, the column and the value."""
        where = f"{self.name}, line {record.line}"
        return BadInput(f"{where}: {self.columns[column]} {record.cells[column][:60]!r} {cause}")


def simplify(name: str) -> str:
    """Lower-case words without accents: "StartTime_(µs)" gives "start time μs"."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", name))
    name = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", name))
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def read_table(path: Path, recognise: Recognise, expected: str) -> Table:
    """Read a table whose header has at least one column that `recognise` knows.

    `expected` describes the columns, for the error where there is no such header. Empty rows,
    `#` comments, repeats of the header and a last row of totals are left out.
    """
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(path, recognise, expected)
    encoding = detect_encoding(data)
    text = unicodedata.normalize("NFC", decode(data, encoding))
    if len(_CONTROL.findall(text, 0, 10_000)) > 20:
        raise BadInput(f"{path.name}: not a table; it must be text, such as CSV, or XLSX")
    lines = [line[:10_000] for line in text.split("\n", 10 * _HEAD_ROWS)[: 10 * _HEAD_ROWS]]
    declared = declared_delimiter(lines[0])
    heads = {
        delimiter: _split_lines(lines, delimiter)
        for delimiter in ([declared] if declared else DELIMITERS)
    }
    delimiter, line = _find_header(path, heads, recognise, expected)
    body = text.split("\n", line - 1)[-1]
    rows = _parse(path, body, delimiter, line)
    table = _table(path, rows, strict=delimiter in ", ")
    return replace(table, delimiter=delimiter, warnings=encoding.warnings + table.warnings)


def _read_bytes(path: Path) -> bytes:
    with reading(path):
        if (size := path.stat().st_size) > MAX_BYTES:
            raise BadInput(f"{path.name}: {size:,} bytes is over a table's limit of {MAX_BYTES:,}")
        data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise BadInput(f"{path.name}: an old or encrypted workbook; save it as plain XLSX or CSV")
    return data


def _from_workbook(path: Path, recognise: Recognise, expected: str) -> Table:
    sheets = read_sheets(path)
    title, line = _find_header(path, sheets, recognise, expected)
    rows = [(at, without_empty_end([*map(trim, cells)])) for at, cells in sheets[title]]
    table = _table(path, (row for row in rows if row[0] >= line), strict=False)
    several = sum(map(bool, sheets.values())) > 1
    warnings = (f"Only the sheet {title!r} was read.",) if several else ()
    return replace(table, warnings=warnings + table.warnings)


def _split_lines(lines: list[str], delimiter: str) -> Rows:
    filled = islice(((at, line) for at, line in enumerate(lines, 1) if line.strip()), _HEAD_ROWS)
    return [(at, Layout(delimiter).split(line)) for at, line in filled]


def _find_header(
    path: Path, readings: dict[str, Rows], recognise: Recognise, expected: str
) -> tuple[str, int]:
    """The key of the best reading, and the line of its header."""
    best, found = (0, False), ("", 0)
    for key, rows in readings.items():
        for line, cells in rows[:_HEAD_ROWS]:
            fields = [recognise(trim(cell)) for cell in cells[:MAX_COLUMNS] if len(cell) < 100]
            known = len(set(fields) - {None})
            # Any sentence splits at its spaces, so that reading needs better evidence.
            if key == " " and (known < 2 or best[0] > 1 or 2 * known <= len(cells)):
                continue
            if known and (score := (known, len(cells) > 1)) > best:
                best, found = score, (key, line)
    if not best[0]:
        first = next((cells for rows in readings.values() for _, cells in rows if cells), None)
        seen = f"it begins with {' '.join(first)[:60]!r}" if first else "it is empty"
        raise BadInput(f"{path.name}: found no header row with {expected}; {seen}")
    return found


def _parse(
    path: Path, text: str, delimiter: str, first_line: int
) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    stream = io.StringIO(text)
    line = first_line
    while source := stream.readline():
        start = stream.tell() - len(source)
        if '"' not in source:
            cells, lines = source.split(None if delimiter == " " else delimiter), 1
        elif source.startswith("#") and _is_comment(cells := Layout(delimiter).split(source), 2):
            lines = 1  # A comment's quotes need not be closed.
        else:
            stream.seek(start)
            cells, lines = _quoted_row(stream, delimiter, f"{path.name}, line {line}")
        yield line, without_empty_end([trim(cell) for cell in cells])
        line += lines


def _quoted_row(stream: io.StringIO, delimiter: str, where: str) -> tuple[list[str], int]:
    """The next row, and the number of lines that it takes."""
    start = stream.tell()
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
        if not any("\n" in cell and "\t" in cell for cell in cells):
            return cells, reader.line_num
    except csv.Error:
        pass
    # A stray quote must not swallow the rows below it.
    stream.seek(start)
    source = stream.readline()
    if source.count('"') % 2 == 0:
        return Layout(delimiter).split(source), 1
    if delimiter == "\t":  # Most programs that write tabs do not quote.
        return source.split("\t"), 1
    raise BadInput(f"{where}: a quote is never closed in {source.strip()[:60]!r}")


def _table(path: Path, rows: Iterator[tuple[int, list[str]]], strict: bool) -> Table:
    """A row wider than the header may have shifted cells: an error if `strict`, else a warning."""
    header = next(rows, (0, []))[1]
    columns = tuple(header[:MAX_COLUMNS])
    records: list[Record] = []
    warnings: tuple[str, ...] = ()
    for line, cells in rows:
        if not cells or cells == header or _is_comment(cells, len(columns)):
            continue
        if strict and len(cells) > len(header):
            raise BadInput(
                f"{path.name}, line {line}: {len(cells)} cells under {len(header)} column names, "
                f"the last being {cells[-1][:60]!r}; put quotes around a value with a separator"
            )
        if len(cells) > len(header) and not warnings:
            warnings = (
                f"Line {line} has {len(cells)} cells under {len(header)} column names. Cells past "
                "the last name were not read: check that each name stands over its own column.",
            )
        if len(records) == MAX_ROWS or len(records) * len(columns) > 10 * MAX_ROWS:
            raise BadInput(f"{path.name}: over {MAX_ROWS:,} rows or {10 * MAX_ROWS:,} cells")
        cells = [unguard(cell) if "'" in cell else cell for cell in cells[: len(columns)]]
        records.append(Record(line, (*cells, *[""] * (len(columns) - len(cells)))))
    if records and simplify(next(filter(None, records[-1].cells), "")) in _TOTALS:
        warnings += (f"Line {records.pop().line} was left out as a row of totals.",)
    return Table(path.name, columns, tuple(records), warnings=warnings)


def _is_comment(cells: list[str], width: int) -> bool:
    """A code such as "#12" is no comment, and nor is a spreadsheet's "#N/A"."""
    first = cells[0]
    if first.startswith("```"):  # A fence, copied with the table from a web page.
        return True
    alone = len(cells) == 1 < width and not first[1:].strip().isdigit()
    return first[:1] == "#" and (alone or re.match(r"#$|# \D", first) is not None)
