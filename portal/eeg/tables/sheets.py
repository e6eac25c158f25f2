"""The cells of an XLSX workbook, as the text that a CSV of it would hold."""

import re
import unicodedata
import warnings
import zipfile
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from portal.eeg.errors import BadInput
from portal.eeg.tables.layout import without_empty_end

MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 2_000_000
MAX_COLUMNS = 256
MAX_SHEETS = 20
_EXCEL_ROWS = 1 << 20

Rows = list[tuple[int, list[str]]]
"""The rows that are not empty, each with its line number."""


def read_sheets(path: Path) -> dict[str, Rows]:
    """The visible sheets by title. Dates come as ISO text, and formulas as their last result."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > MAX_UNPACKED_BYTES:
            raise BadInput(
                f"{path.name}: the workbook unpacks to {size:,} bytes, over the limit of "
                f"{MAX_UNPACKED_BYTES:,}; save the sheet as CSV"
            )
        return _read_workbook(path)
    except BadInput:
        raise
    except Exception as error:  # A damaged workbook fails in zlib, XML or openpyxl, in any way.
        raise BadInput(f"{path.name}: not an XLSX workbook, or a damaged one") from error


def _read_workbook(path: Path) -> dict[str, Rows]:
    import openpyxl

    # An open file, because openpyxl judges a path by its suffix.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        return {sheet.title: _read_sheet(path, sheet) for sheet in visible[:MAX_SHEETS]}


def _read_sheet(path: Path, sheet: Any) -> Rows:
    sheet.reset_dimensions()  # Many programs state them wrongly.
    rows: Rows = []
    count = 0
    for line, row in enumerate(islice(sheet.iter_rows(), _EXCEL_ROWS), 1):
        count += len(row)
        if count > MAX_CELLS:
            raise BadInput(f"{path.name}: a sheet has over {MAX_CELLS:,} cells; save it as CSV")
        if cells := without_empty_end([_text(cell) for cell in row[:MAX_COLUMNS]]):
            rows.append((line, cells))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        # The zeros of a code such as 00123 may be in the cell's format alone.
        return str(value).zfill(len(cell.number_format))
    return unicodedata.normalize("NFC", str(value))
