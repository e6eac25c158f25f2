"""What the columns of a table are, from its first lines, and whether it is a recording at all."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from portal.eeg import limits, units
from portal.eeg.electrodes import identify, identify_all
from portal.eeg.header import MICROVOLTS
from portal.eeg.readers.fields import number
from portal.eeg.readers.text.head import Head, read_head_lines
from portal.eeg.readers.text.rows import is_missing
from portal.eeg.readers.text.stamps import parse_stamp
from portal.eeg.tables import parse_number, simplify, sniff_layout
from portal.eeg.text import read_head

HEAD_BYTES = 2**17
HEAD_LINES = 400
MIN_ROWS = 50
MIN_CAP = 3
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
_UNIT = re.compile(r"(.+?)\s*(?:[(\[]([^()\[\]]{1,12})[)\]]|[_ /]([uμm]V))")


@dataclass(frozen=True)
class Column:
    """`role` is "signal", "time", "clock" (a time in words), "day" (a date alone), "marks",
    "notes" or "" to ignore.
    """

    index: int
    name: str
    unit: str
    role: str
    first: str


@dataclass(frozen=True)
class Table:
    """`is_named` says that some column's name tells what it is."""

    head: Head
    columns: list[Column]
    is_named: bool

    def having(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]


def sniff_table(path: Path) -> Table | None:
    """None for what is no table of samples: prose, and lists of events, people or channels."""
    text = read_head(path, HEAD_BYTES)
    lines = text.replace("\xa0", " ").split("\n")[:HEAD_LINES]
    layout = None if text.lstrip()[:1] in ("{", "[", "<") else sniff_layout(lines)
    if layout is None:
        return None
    head = read_head_lines(lines, layout)
    layout = head.layout
    limits.CHANNELS.check(path, layout.width)
    rows = [row for line in lines[layout.first_row :] if (row := layout.split(line))]
    cells = [[row[i] for row in rows if i < len(row)] for i in range(layout.width)]
    columns = [_column(index, head, cells[index]) for index in range(layout.width)]
    signals = [column for column in columns if column.role == "signal"]
    found = identify_all([column.name for column in signals])
    is_named = any(one and one.type != "other" for one in found)
    # Beside a whole cap, a later column may well be "Event Duration".
    has_cap = sum(bool(one and one.electrode) for one in found) >= MIN_CAP
    telling = head.names[:1] if has_cap else head.names
    if not signals or any(_NOT_SIGNALS.fullmatch(simplify(name)) for name in telling):
        return None
    is_long = len(rows) >= MIN_ROWS or len(text) > HEAD_BYTES / 8
    if not is_named and not (is_long and _looks_sampled(columns, cells)):
        return None
    return Table(head, columns, is_named)


def _column(index: int, head: Head, cells: list[str]) -> Column:
    name, unit = head.names[index], head.units[index]
    words = simplify(name if units.is_voltage(unit) else f"{name} {unit}")
    if head.is_openbci and "exg" in words:
        unit = MICROVOLTS
    if (match := _UNIT.fullmatch(name)) and (
        match[3] or units.is_voltage(match[2]) or "/" in match[2]
    ):
        name, unit = match[1], match[2] or match[3]
    filled = [cell for cell in cells if not is_missing(cell)]
    parsed = [parse_number(cell, head.layout.decimal_comma) for cell in filled]
    values = [value for value in parsed if value is not None]
    if identify(name).type == "trigger":
        role = "marks" if values else "notes"
    elif 2 * len(values) < len(filled):
        is_clock = 2 * sum(parse_stamp(cell) is not None for cell in filled[:20]) > len(filled[:20])
        if is_clock:
            role = "day" if _is_day(filled[0], words) else "clock"
        else:
            role = "notes" if _NOTES.fullmatch(words) else ""
    elif _TIME.fullmatch(words):
        role, unit = "time", words
    elif _COUNTER.fullmatch(words) or (not name and not filled):
        role = ""
    elif not name and index == 0 and len(values) > 8 and _rises(values):
        role = "time"
    else:
        role = "notes" if _NOTES.fullmatch(words) and not values else "signal"
    return Column(index, name, unit, role, next(iter(filled), ""))


def _is_day(cell: str, name: str) -> bool:
    """Only its column's name tells 05.03.24 from a time of day."""
    dotted = name in ("date", "datum") and re.fullmatch(r"[\d.]+", cell)
    return bool(dotted or re.fullmatch(r"\d{4}-\d\d-\d\d", cell))


def _rises(values: list[float]) -> bool:
    return values == sorted(values) and values[-1] > values[0]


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
