"""The names that label tables give their columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from portal.eeg.tables import simplify

SECONDS_PER_UNIT = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds", "sek", "sekunden", "秒"], 1.0),
    **dict.fromkeys(["ms", "msec", "msecs", "millis", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "usec", "microseconds"], 1e-6),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600.0),
}
SAMPLE_UNITS = ("sample", "samples")
UNITS = {*SECONDS_PER_UNIT, *SAMPLE_UNITS}
_FILLERS = {"in", "of", "hh", "mm", "ss", "hms", "hhmmss"}

# Where a table has several columns for one field, the name that comes first here wins.
_NAMES = {
    "onset": "onset, onset time, start, start time, begin, begin time, event start, event onset,"
    " seizure start, seizure onset, seizure start time, t start, tmin, from, peak, peak time,"
    " elapsed, elapsed time, time, t, timestamp, latency, clock, clock time, time day, beginn,"
    " anfang, startzeit, zeit, debut, inicio, inizio, начало, время, 開始, 开始, 开始时间, 時刻",
    "duration": "duration, dur, length, event duration, dauer, duree, duracion, durata,"
    " длительность, 持続時間, 持续时间",
    "stop": "stop, stop time, end, end time, offset, offset time, event end, seizure end,"
    " seizure offset, seizure end time, t stop, t end, tmax, to, finish, ende, endzeit, fin, fine,"
    " конец, 終了, 结束, 结束时间",
    "word": "trial type, event type, kind, label, event, event name, annotation, description, type,"
    " class, category, stage, sleep stage, marker, text, name, value, ereignis, typ, evenement,"
    " evento, tipo, событие, метка, イベント, 事件",
    "channel": "channel, channels, ch names, ch name, ch, chan, channel name, electrode,"
    " electrodes, derivation, lead, kanal, canal, canale, канал, チャンネル, 通道",
    "comment": "comment, comments, note, notes, remark, remarks, kommentar, bemerkung,"
    " commentaire, comentario, комментарии, コメント, 备注",
    "status": "status, decision, verdict",
    "rejected": "rejected",
    "source": "file, file name, recording, patient, patient id, subject, participant id",
}
_FIELDS = {
    name.replace(" ", ""): (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split(","))
}


@dataclass(frozen=True)
class Column:
    """`unit` is the one in the column's name, as "ms" in "Start (ms)", or empty.

    With `hours_first` the name says "hh:mm", so 01:30 is an hour and a half.
    """

    index: int
    field: str
    rank: int
    unit: str = ""
    hours_first: bool = False


def _parse(name: str, index: int = 0) -> Column | None:
    words = [word for word in simplify(name).split() if word not in _FILLERS]
    hours_first = re.search(r"h:mm(?!:)", name.lower()) is not None
    if "".join(words) in _FIELDS:
        return Column(index, *_FIELDS["".join(words)], hours_first=hours_first)
    if len("".join(words)) > 1 and words[-1] in UNITS:
        # A column named by its unit alone, as "seconds", is the last resort for the onset.
        field, rank = _FIELDS.get("".join(words[:-1]), (None, 0)) if words[1:] else ("onset", 99)
        if field in ("onset", "duration", "stop"):
            unit = "" if "mm:ss" in name.lower() else words[-1]
            return Column(index, field, rank + 100 * (unit in SAMPLE_UNITS), unit, hours_first)
    return None


def field_of(name: str) -> str | None:
    column = _parse(name)
    return column.field if column else None


def find_columns(names: Sequence[str]) -> dict[str, Column]:
    """The best column for each field that the table has."""
    columns = [column for index, name in enumerate(names) if (column := _parse(name, index))]
    columns.sort(key=lambda column: (column.rank, column.index), reverse=True)
    return {column.field: column for column in columns}
