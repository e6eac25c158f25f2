"""Tables that are safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from portal.eeg.tables.cells import format_number, guard

Cell = str | float | None


def write_table(
    columns: Sequence[str], rows: Iterable[Sequence[Cell]], delimiter: str = "\t"
) -> str:
    """The text of a table in which no cell runs as a formula.

    With tabs it follows BIDS: "n/a" for an empty cell, and one line a row.
    """
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    for row in (columns, *rows):
        writer.writerow([_format(cell, bids=delimiter == "\t") for cell in row])
    return text.getvalue()


def _format(cell: Cell, bids: bool) -> str:
    if cell is not None and not isinstance(cell, str):
        return format_number(float(cell))
    lines = (cell or "").replace("\t", " ").replace("\0", "").strip().splitlines()
    text = guard((" " if bids else "\n").join(lines))
    return text or ("n/a" if bids else "")
