"""The lines above a table's samples: titles, the names of the columns and their units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

from portal.eeg import units
from portal.eeg.electrodes import identify
from portal.eeg.readers.fields import number
from portal.eeg.readers.text.rows import is_sample_row
from portal.eeg.tables import Layout, parse_number

MAX_NAME = 200
MAX_GROUPED_HZ = 40_000  # "100,000 Hz" is a hundred, with three decimals.
_RATE = re.compile(
    r"(?:sampl\w{0,4}[ _]?(?:rate|freq\w{0,5})|\bsrate|\bsfreq|\bfs|abtastrate)"
    r"(?:\W{0,2}hz)?\W{1,6}(?:eeg_)?"
    r"(\d\d?[\s'’]\d{3}(?=\s?hz)|\d+(?:[.,]\d+)?(?:e[+-]?\d\d?)?) ?(k?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Head:
    """`names` and `units` have an entry per column, empty where the file has none."""

    layout: Layout
    names: list[str]
    units: list[str]
    rate_hz: float | None
    is_openbci: bool


def read_head_lines(lines: Sequence[str], layout: Layout) -> Head:
    above = [(at, cells) for at in range(layout.first_row) if (cells := layout.split(lines[at]))]
    # A first sample that is missing or spoilt is still a sample, and the rest are timed from it.
    while above and is_sample_row(above[-1][1], layout.width):
        layout = replace(layout, first_row=above.pop()[0])
    names, stated = _names([_uncommented(cells, layout) for _, cells in above], layout.width)
    if not _known(names) and _numbers_the_columns(layout.split(lines[layout.first_row])):
        layout = replace(layout, first_row=layout.first_row + 1)
    title = "\n".join(lines[: layout.first_row])
    is_openbci = "openbci" in title.lower()
    if is_openbci and not names:
        names = _old_openbci_names(title, layout.width)
    width = max(layout.width, len(names))
    common = re.search(r"\bunits?\W{1,4}(\w+)", title, re.IGNORECASE)
    if not stated and common and units.is_voltage(common[1]):
        stated = [common[1]] * width
    names, stated = ([*row, *[""] * width][:width] for row in (names, stated))
    return Head(replace(layout, width=width), names, stated, _rate(title, layout), is_openbci)


def _rate(title: str, layout: Layout) -> float | None:
    """The table's decimal mark settles "1,000 Hz", unless that gives an implausible rate."""
    match = _RATE.search(title)
    if not match:
        return None
    readings = (parse_number(match[1], layout.decimal_comma), number(match[1]))
    rates = [value * (1000 if match[2] else 1) for value in readings if value]
    return next((rate for rate in rates if rate <= MAX_GROUPED_HZ), min(rates, default=None))


def _numbers_the_columns(cells: list[str]) -> bool:
    """As pandas heads a table that has no names."""
    numbers = [cell for cell in cells if cell]
    return len(numbers) > 2 and numbers == [str(n) for n in range(len(numbers))]


def _uncommented(cells: list[str], layout: Layout) -> list[str]:
    first, *rest = (unicodedata.normalize("NFKC", cell[:MAX_NAME]) for cell in cells)
    first = first.lstrip("#% ")
    return [first, *rest] if first or layout.delimiter != " " else rest


def _names(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """The row that names most channels, or else the last that fits; and any units below it."""
    fitting = [row for row in rows if len(row) >= width and not _RATE.search(" ".join(row))]
    if width == 1:  # A line above a single column is a title, unless it says what that is.
        fitting = [row for row in fitting if _known(row) and len(row[0].split()) <= 3]
    if not fitting:
        return [], []
    names = max(reversed(fitting), key=lambda row: (_known(row), not _has_units(row)))
    if len(names) > width + 3 and not _known(names):
        return [], []
    below = rows[rows.index(names) + 1 :]
    return names, next(([cell.strip("()[]") for cell in r] for r in below if _has_units(r)), [])


def _known(row: list[str]) -> int:
    return sum(identify(cell).type != "other" for cell in row)


def _has_units(row: list[str]) -> bool:
    return any(units.is_voltage(cell.strip("()[]")) for cell in row)


def _old_openbci_names(title: str, width: int) -> list[str]:
    """As later versions name them. What follows the EEG varies from board to board."""
    stated = re.search(r"channels\s*=\s*(\d{1,3})", title)
    count = int(stated[1]) if stated else next((n for n in (16, 8) if width > n), 4)
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(count))]
    stamped = "timestamp" in title.lower()
    names += [f"Aux Channel {n}" for n in range(width - len(names) - stamped)]
    return [*names, *["Timestamp"] * stamped][:width]
