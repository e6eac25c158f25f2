"""What the columns of a table are, from its first lines, and whether it is a recording at all."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from portal.eeg import units
from portal.eeg.electrodes import identify, identify_all
from portal.eeg.header import MICROVOLTS
from portal.eeg.readers.fields import number
from portal.eeg.readers.text.stamps import parse_stamp
from portal.eeg.tables import Layout, parse_number, simplify, sniff_layout
from portal.eeg.tables.cells import MISSING
from portal.eeg.text import read_head

HEAD_BYTES = 2**17
HEAD_LINES = 400
MIN_ROWS = 50
_TIME = re.compile(
    r"(t|(\w+ )?time( ?stamps?)?|zeit|temps|tiempo|tempo|tijd|время|時間|时间|date ?time|elapsed)s?"
    r"( in)?( (s|secs?|seconds?|[mμun]s(ec)?|m\w+seconds?|min|formatted|utc|\d+ ?hz))*"
    r"|s|secs?|seconds|ms|milliseconds"
)
_COUNTER = re.compile(
    r"(eeg )?(sample( ?(index|number|no|nr))?|index|idx|counter|n|no|row|unnamed 0)"
)
_NOTES = re.compile(r"annotations?|comments?|notes?|labels?|elements")
_NOT_SIGNALS = re.compile(
    r".*\b(onset|duration|dauer|participant|age|sex|dob|birth|(start|stop|end) ?(time|s|sec)?)\b.*"
)
_LISTS = re.compile(r".*\b(id|patient|subject|name|code|stage|score|latency|offset|peak|x)\b.*")
_UNIT = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]{1,12})[)\]]|[_ /]([uµμm]V))")
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bsrate|\bsfreq|\bfs|abtastrate)"
    r"(?:\W{0,2}hz)?\W{1,6}(?:eeg_)?(\d+(?:[.,]\d+)?) ?(k?)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Column:
    """`role` is "signal", "time", "clock" (a time in words), "marks", "notes" or "" to ignore."""

    index: int
    name: str
    unit: str
    role: str
    first: str


@dataclass(frozen=True)
class Table:
    """`is_named` says that some column's name tells what it is. `rate_hz` comes from a title."""

    layout: Layout
    columns: list[Column]
    is_named: bool
    rate_hz: float | None
    is_openbci: bool

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def sniff_table(path: Path) -> Table | None:
    """None for what is no table of samples: prose, and lists of events, people or channels."""
    text = read_head(path, HEAD_BYTES)
    lines = text.split("\n")[:HEAD_LINES]
    layout = None if text.lstrip()[:1] in ("{", "[", "<") else sniff_layout(lines)
    if layout is None:
        return None
    title = "\n".join(lines[: layout.first_row])
    is_openbci = "openbci" in title.lower()
    names, stated_units = _names(layout)
    rows = [row for line in lines[layout.first_row :] if (row := layout.split(line))]
    layout = replace(layout, width=max(layout.width, len(names)))
    if is_openbci and not names:
        names = _old_openbci_names(title, layout.width)
    names, stated_units = ([*row, *[""] * layout.width] for row in (names, stated_units))
    cells = [[row[i] for row in rows if i < len(row)] for i in range(layout.width)]
    columns = [_column(i, names[i], stated_units[i], cells[i], layout) for i in range(layout.width)]
    columns = [_with_title_unit(column, title, is_openbci) for column in columns]
    signals = [column for column in columns if column.role == "signal"]
    found = identify_all([column.name for column in signals])
    is_named = any(one and one.type != "other" for one in found)
    if not signals or any(_NOT_SIGNALS.fullmatch(simplify(name)) for name in names):
        return None
    is_long = len(rows) >= MIN_ROWS or len(text) > HEAD_BYTES / 8
    if not is_named and not (is_long and _looks_sampled(columns, cells)):
        return None
    rate = _RATE.search(title)
    rate_hz = (number(rate[1]) or 0.0) * (1000 if rate[2] else 1) if rate else None
    return Table(layout, columns, is_named, rate_hz or None, is_openbci)


def _names(layout: Layout) -> tuple[Sequence[str], Sequence[str]]:
    """The row of names, and any row of units below it."""
    rows = [(row[0].lstrip("#% "), *row[1:]) for row in layout.head]
    rows = [row[1:] if layout.delimiter == " " and not row[0] else row for row in rows]
    fitting = [
        row
        for row in rows
        if layout.width <= len(row) <= layout.width + 3 and not _RATE.search(" ".join(row))
    ]
    if layout.width == 1:  # A line above one column is a title, unless it is short like a name.
        fitting = [row for row in fitting if len(row[0].split()) <= 3 and _fits_one(row, layout)]
    if len(fitting) > 1 and any(_is_unit(cell.strip("()[]")) for cell in fitting[-1]):
        return fitting[-2], [cell.strip("()[]") for cell in fitting[-1]]
    return (fitting[-1] if fitting else ()), ()


def _fits_one(row: Sequence[str], layout: Layout) -> bool:
    return len(row) == 1 or (layout.delimiter != " " and identify(row[0]).type != "other")


def _is_unit(text: str) -> bool:
    return units.canonical(text) in units.IN_MICROVOLTS


def _old_openbci_names(title: str, width: int) -> list[str]:
    """As later versions name them. What follows the EEG varies from board to board."""
    stated = re.search(r"channels\s*=\s*(\d{1,3})", title)
    count = int(stated[1]) if stated else next((n for n in (16, 8) if width > n), 4)
    names = ["Sample Index", *(f"EXG Channel {n}" for n in range(count))]
    stamped = "timestamp" in title.lower()
    names += [f"Aux Channel {n}" for n in range(width - len(names) - stamped)]
    return [*names, *["Timestamp"] * stamped][:width]


def _column(index: int, name: str, unit: str, cells: list[str], layout: Layout) -> Column:
    words = simplify(f"{name} {unit}")
    if (match := _UNIT.fullmatch(name)) and (match[3] or _is_unit(match[2]) or "/" in match[2]):
        name, unit = match[1], match[2] or match[3]
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    parsed = [parse_number(cell, layout.decimal_comma) for cell in filled]
    values = [value for value in parsed if value is not None]
    if identify(name).type == "trigger":
        role = "marks" if values else "notes"
    elif 2 * len(values) < len(filled):
        is_clock = 2 * sum(parse_stamp(cell) is not None for cell in filled[:20]) > len(filled[:20])
        role = "clock" if is_clock else "notes" if _NOTES.fullmatch(words) else ""
    elif _TIME.fullmatch(words):
        role, unit = "time", words
    elif _COUNTER.fullmatch(words) or (not name and not filled):
        role = ""
    elif not name and index == 0 and len(values) > 8 and _rises(values):
        role = "time"
    else:
        role = "notes" if _NOTES.fullmatch(words) and not values else "signal"
    return Column(index, name, unit, role, next(iter(filled), ""))


def _rises(values: list[float]) -> bool:
    return values == sorted(values) and values[-1] > values[0]


def _with_title_unit(column: Column, title: str, is_openbci: bool) -> Column:
    if column.unit or column.role != "signal":
        return column
    if is_openbci:
        return replace(column, unit=MICROVOLTS) if "EXG" in column.name else column
    stated = re.search(r"\bunits?\W{1,4}(\w+)", title, re.IGNORECASE)
    return replace(column, unit=stated[1]) if stated and _is_unit(stated[1]) else column


def _looks_sampled(columns: list[Column], cells: list[list[str]]) -> bool:
    """Without a telling name: no words in the rows, even times, and more values than stages."""
    for column in columns:
        values = [value for cell in cells[column.index] if (value := number(cell)) is not None]
        if _LISTS.fullmatch(simplify(column.name)) or column.role == "notes":
            return False
        if not column.role and 2 * len(values) < sum(map(bool, cells[column.index])):
            return False
        if column.role == "time" and len(values) > 2:
            steps = np.diff(values)
            if np.ptp(np.percentile(steps, (25, 75))) > 0.5 * np.median(steps) > 0.05:
                return False
    distinct = ({*cells[column.index]} for column in columns if column.role == "signal")
    return any(not found <= {*"0123456789", "-1", ""} for found in distinct)
