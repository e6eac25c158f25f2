"""Label tables: BIDS, SzCORE, TUH, MNE's two text forms, and plain CSV or XLSX."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from portal.eeg.errors import BadInput
from portal.eeg.header import Header
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles import mnenames
from portal.eeg.labelfiles.columns import UNITS, Column, field_of, find_columns
from portal.eeg.labelfiles.embedded import clock_difference
from portal.eeg.labelfiles.rows import REJECTED_PREFIX, LabelFile, LabelRow
from portal.eeg.labelfiles.times import Times
from portal.eeg.tables import Record, Table, read_table, simplify
from portal.eeg.tables.cells import MISSING
from portal.eeg.text import read_head

UNNAMED = "(no label)"
ONLY_POINTS = "There is no duration or end column, so every label is a point in time."
_EXPECTED = "a time column such as onset, start or time"
_TUH, _MNE = "TUH CSV", "MNE annotations"
_REJECTIONS = {
    "status": {"rejected", "reject", "false positive"},
    "rejected": {"true", "yes", "y", "1", "x"},
}


def read_label_table(path: Path, recording: Header | None, stage_column: bool = False) -> LabelFile:
    table = _with_units(read_table(path, field_of, _EXPECTED))
    columns = find_columns(table.columns)
    if stage_column:
        columns |= find_columns([name if "stage" in name.lower() else "" for name in table.columns])
    if "onset" not in columns:
        raise BadInput(f"{path.name}: needs {_EXPECTED}; it has {', '.join(table.columns)[:200]}")
    timed = [columns[field] for field in ("onset", "duration", "stop") if field in columns]
    title = _format_of(table)
    times = Times(table, timed, _as_mne_dates_it(recording) if title == _MNE else recording)
    rows = [_row(table, record, columns, times) for record in table.records]
    rows = [row for row in rows if simplify(row.word) != "bckg"]
    warnings = (*table.warnings, *times.warnings, *_doubts(table, columns))
    if title == _TUH:
        rows = _merge_channels(rows)
    elif title == _MNE:
        later_s, doubts = clock_difference(_mne_origin(path), _as_mne_dates_it(recording))
        rows = [
            replace(
                row, onset=round(row.onset + later_s, 9), channel=mnenames.unescape(row.channel)
            )
            for row in rows
        ]
        warnings += tuple(doubts)
    if unnamed := sum(row.word == UNNAMED for row in rows):
        warnings += (f"{unnamed} of {len(rows)} rows do not say what the event is.",)
    return LabelFile(title, tuple(rows), warnings)


def _with_units(table: Table) -> Table:
    """A first row that holds nothing but units joins the column names."""
    cells = [simplify(cell) for cell in table.records[0].cells] if table.records else []
    if not cells or not all(cell in UNITS or not cell for cell in cells):
        return table
    names = (f"{n} ({unit})" if unit else n for n, unit in zip(table.columns, cells, strict=True))
    return replace(table, columns=tuple(names), records=table.records[1:])


def _as_mne_dates_it(recording: Header | None) -> Header | None:
    """MNE drops the fraction of a second from the start of an EDF or BDF file."""
    if recording and recording.start and recording.format.upper().startswith(("EDF", "BDF")):
        return replace(recording, start=recording.start.replace(microsecond=0))
    return recording


def _mne_origin(path: Path) -> datetime | None:
    """What the onsets of MNE's text form count from. In a FIF file that is not the first sample."""
    stated = re.search(r"^# orig_time : (\d{4}-.*)", read_head(path, 1000), re.MULTILINE)
    try:
        return datetime.fromisoformat(stated[1].strip()) if stated else None
    except ValueError:
        return None


def _format_of(table: Table) -> str:
    names = [simplify(name) for name in table.columns]
    if {"channel", "start time", "stop time", "label"} <= set(names):
        return _TUH
    if {"onset", "duration", "event type"} <= set(names):
        return "SzCORE events"
    if names[:3] == ["onset", "duration", "description"]:
        return _MNE
    if {"onset", "duration", "trial type"} <= set(names):
        return "BIDS events"
    return "CSV" if table.delimiter else "XLSX"


def _text(record: Record, columns: dict[str, Column], field: str) -> str:
    cell = record.cells[columns[field].index] if field in columns else ""
    return "" if cell.lower() in MISSING else cell


def _row(table: Table, record: Record, columns: dict[str, Column], times: Times) -> LabelRow:
    onset = times.read(record, columns["onset"])
    if onset is None:
        raise table.error(record, columns["onset"].index, "is not a time: every row needs one")
    duration = times.read(record, columns["duration"]) if "duration" in columns else None
    if duration is not None and duration < 0:
        raise table.error(record, columns["duration"].index, "is negative")
    if not duration and "stop" in columns:
        stop = times.read(record, columns["stop"])
        if duration is None and stop is not None and stop < onset:
            raise table.error(record, columns["stop"].index, "is before the start")
        duration = None if stop is None else max(round(stop - onset, 9), 0.0)
    word = " ".join(_text(record, columns, "word").split()) or _implied_word(table, columns)
    rejected = any(_text(record, columns, f).lower() in words for f, words in _REJECTIONS.items())
    if word.startswith(REJECTED_PREFIX) and word.removeprefix(REJECTED_PREFIX) in KINDS:
        word, rejected = word.removeprefix(REJECTED_PREFIX), True
    channel, comment = _text(record, columns, "channel"), _text(record, columns, "comment")
    return LabelRow(onset, duration or 0.0, word, channel, rejected, comment)


def _implied_word(table: Table, columns: dict[str, Column]) -> str:
    named = simplify(table.columns[columns["onset"].index]).startswith("seizure")
    return "seizure" if named and "word" not in columns else UNNAMED


def _merge_channels(rows: list[LabelRow]) -> list[LabelRow]:
    """One event for rows of one word that overlap, on the channel where it starts."""
    events: list[LabelRow] = []
    for row in sorted(rows, key=lambda row: (simplify(row.word), row.rejected, row.onset)):
        last = events[-1] if events else None
        alike = last and (simplify(last.word), last.rejected) == (simplify(row.word), row.rejected)
        if last and alike and row.onset <= last.onset + last.duration + 1e-9:
            duration = round(row.onset + row.duration - last.onset, 9)
            events[-1] = replace(last, duration=max(last.duration, duration))
        else:
            events.append(replace(row, channel="" if row.channel == "TERM" else row.channel))
    return events


def _doubts(table: Table, columns: dict[str, Column]) -> list[str]:
    doubts = []
    if "source" in columns:
        sources = {_text(record, columns, "source") for record in table.records} - {""}
        if len(sources) > 1:
            name = table.columns[columns["source"].index]
            doubts.append(
                f"The column {name!r} has {len(sources)} different values, "
                "but every row goes to this one recording."
            )
    if "duration" not in columns and "stop" not in columns:
        doubts.append(ONLY_POINTS)
    return doubts
