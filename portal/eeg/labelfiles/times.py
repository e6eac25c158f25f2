"""The times in a label table: numbers in some unit, h:mm:ss, or dates with a time."""

import re
from datetime import datetime, timedelta

from portal.eeg.header import Header
from portal.eeg.labelfiles.columns import SAMPLE_UNITS, SECONDS_PER_UNIT, Column
from portal.eeg.tables import Record, Table, parse_number, simplify
from portal.eeg.tables.cells import MISSING, decimal_mark

MAX_SECONDS = 366 * 86400.0
_DAY_S = 86400.0
_EPOCH = datetime(1970, 1, 1)
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)(?: ?([ap])\.?m\.?)?", re.I)
_STAMP = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d]+)")


class Times:
    """Reads the time columns of one table as seconds from the start of the recording."""

    def __init__(self, table: Table, columns: list[Column], recording: Header | None) -> None:
        self.warnings: dict[str, None] = {}
        self._table = table
        self._recording = recording
        self._start = (
            recording.start.replace(tzinfo=None) if recording and recording.start else None
        )
        cells = {record.cells[column.index] for record in table.records for column in columns}
        self._marks = {decimal_mark(cell) for cell in cells} - {None}
        self._grouped = any("," in cell and "." in cell for cell in cells)
        self._time_of_day = self._is_time_of_day(columns[0])

    def read(self, record: Record, column: Column) -> float | None:
        """None for an empty cell."""
        cell = record.cells[column.index]
        if cell.lower() in MISSING:
            return None
        try:
            seconds = self._seconds(cell, column)
        except ValueError as error:
            raise self._table.error(record, column.index, str(error)) from error
        if abs(seconds) > MAX_SECONDS:
            raise self._table.error(record, column.index, "is over a year from the start")
        return seconds

    def _seconds(self, cell: str, column: Column) -> float:
        if clock := _clock(cell, column):
            return self._from_clock(clock, column)
        if _STAMP.fullmatch(cell) and column.field != "duration":
            return self._from_stamp(cell)
        unit = column.unit or "s"
        if (match := _WITH_UNIT.fullmatch(cell[:50])) and simplify(match[2]) in SECONDS_PER_UNIT:
            cell, unit = match[1], simplify(match[2])
        value = self._number(cell)
        if unit in SAMPLE_UNITS:
            return value / self._rate_hz()
        return value if unit == "s" else round(value * SECONDS_PER_UNIT[unit], 9)

    def _number(self, cell: str) -> float:
        with_point, with_comma = parse_number(cell), parse_number(cell, decimal_comma=True)
        if with_point is None or with_comma is None:
            raise ValueError("is not a time: give seconds, h:mm:ss or YYYY-MM-DD hh:mm:ss")
        if with_point == with_comma or (self._table.delimiter is None and "," not in cell):
            return with_point
        if self._marks == {","} and ("," in cell or self._grouped):
            return with_comma
        if "," not in self._marks and ("." in cell or self._grouped):
            if not self._marks and self._table.delimiter == ";":
                self.warnings["A point before three digits was read as a decimal point."] = None
            return with_point
        if not self._marks and self._table.delimiter != ",":
            self.warnings["A comma before three digits was read as a decimal comma."] = None
            return with_comma
        raise ValueError(
            f"may mean {with_point:g} or {with_comma:g}: use one decimal mark throughout, "
            "and no thousands separator"
        )

    def _rate_hz(self) -> float:
        rates = {channel.rate_hz for channel in self._recording.channels} if self._recording else ()
        if len(rates) != 1:
            raise ValueError("counts samples, which needs a recording with one rate: give seconds")
        self.warnings[f"Samples were counted from 0, at {min(rates):g} Hz."] = None
        return min(rates)

    def _from_stamp(self, cell: str) -> float:
        try:
            moment = datetime.fromisoformat(cell).replace(tzinfo=None)
        except ValueError:
            raise ValueError("is not a date and time") from None
        # MNE counts from 1970 where a recording has no date.
        if _EPOCH - timedelta(days=1) < moment < _EPOCH + timedelta(days=31):
            return (moment - _EPOCH).total_seconds()
        if self._start is None:
            raise ValueError("is a date, but the recording's start is unknown: give seconds")
        return _not_before(self._start, (moment - self._start).total_seconds())

    def _from_clock(self, clock: re.Match[str], column: Column) -> float:
        seconds = _clock_seconds(clock)
        if column.field == "duration":
            return seconds
        if not self._time_of_day:
            form = "h:mm:ss" if clock[1] else "minutes:seconds"
            self.warnings[f"Times were read as {form} since the start of the recording."] = None
            return seconds
        if self._start is None or self._recording is None:
            raise ValueError("is a time of day, but the recording's start is unknown: give seconds")
        if self._recording.duration_s > _DAY_S:
            raise ValueError("is a time of day in a recording of several days: add the date")
        self.warnings["Times were read as times of day."] = None
        seconds = seconds if clock[1] else 60 * seconds
        return _since(self._start, self._recording.duration_s, seconds)

    def _is_time_of_day(self, onset: Column) -> bool:
        """By the column's name, by AM and PM, or because most rows fit the recording better so."""
        cells = (record.cells[onset.index] for record in self._table.records)
        clocks = [clock for cell in cells if (clock := _clock(cell, onset))]
        name = simplify(self._table.columns[onset.index])
        if "clock" in name or "day" in name or any(clock[4] for clock in clocks):
            return True
        if not (clocks and self._recording and self._start) or not all(c[1] for c in clocks):
            return False
        times = [_clock_seconds(clock) for clock in clocks]
        end = self._recording.duration_s
        by_clock = sum(0 <= _since(self._start, end, seconds) <= end for seconds in times)
        elapsed = sum(seconds <= end for seconds in times)
        return max(times) < _DAY_S and by_clock > max(elapsed, len(times) / 2)


def _clock(cell: str, column: Column) -> re.Match[str] | None:
    with_seconds = _CLOCK.fullmatch(f"{cell}:00") if column.hours_first and ":" in cell else None
    return with_seconds or _CLOCK.fullmatch(cell)


def _clock_seconds(clock: re.Match[str]) -> float:
    hours, minutes, seconds = int(clock[1] or 0), int(clock[2]), float(clock[3].replace(",", "."))
    if clock[4]:
        noon = 12 * (clock[4].lower() == "p")
        hours, minutes = (hours % 12 + noon, minutes) if clock[1] else (0, minutes % 12 + noon)
    return 3600 * hours + 60 * minutes + seconds


def _since(start: datetime, duration_s: float, time_of_day_s: float) -> float:
    """A time outside the recording lies before its start or after its end, whichever is nearer."""
    midnight = start.replace(hour=0, minute=0, second=0, microsecond=0)
    seconds = _not_before(start, round(time_of_day_s - (start - midnight).total_seconds(), 6))
    seconds %= _DAY_S
    return round(seconds - _DAY_S * (seconds > (duration_s + _DAY_S) / 2), 6)


def _not_before(start: datetime, seconds: float) -> float:
    """A clock that shows whole seconds puts the start itself a fraction of one too early."""
    return 0.0 if -start.microsecond / 1e6 <= seconds < 0 else seconds
