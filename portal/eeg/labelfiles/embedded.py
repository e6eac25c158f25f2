"""Labels from EDF+ annotations, and from the events inside any recording."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from portal.eeg.filesets import open_source
from portal.eeg.header import Event, Header
from portal.eeg.kinds import KINDS
from portal.eeg.labelfiles.rows import LabelFile, LabelRow
from portal.eeg.writers.edfnotes import CHANNEL_SIGN, COMMENT_SIGN, GAP, MISSING

_DAY_S = 86400


def is_edf(head: bytes) -> bool:
    return head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head[:256]


def read_edf_labels(path: Path, recording: Header | None, shift_days: int = 0) -> LabelFile:
    with open_source(path) as source:
        timeline = source.timeline()
        later_s, doubts = clock_difference(timeline.start, recording, shift_days)
        warnings = (*source.warnings, *doubts)
    rows = (replace(row, onset=row.onset + later_s) for row in rows_from_events(timeline.events))
    return LabelFile("EDF+ annotations", tuple(rows), warnings)


def rows_from_events(events: Iterable[Event]) -> list[LabelRow]:
    """Without the annotations that only say where samples are missing."""
    return [row for event in events if (row := _row(event)).word not in (GAP, MISSING, "")]


def _row(event: Event) -> LabelRow:
    text, _, channel = event.text.partition(CHANNEL_SIGN)
    word, _, comment = text.partition(COMMENT_SIGN)
    if word not in KINDS:
        word, comment = " ".join(text.split()), ""
    return LabelRow(event.onset, event.duration, word, channel.strip(), comment=comment.rstrip())


def clock_difference(
    start: datetime | None, recording: Header | None, shift_days: int = 0
) -> tuple[float, list[str]]:
    """The seconds to add to the onsets of a file that starts at another time, as a clip does."""
    if start is None or recording is None or recording.start is None:
        return 0.0, []
    later_s = (start.replace(tzinfo=None) - recording.start.replace(tzinfo=None)).total_seconds()
    if abs(later_s - shift_days * _DAY_S) < min(abs(later_s), recording.duration_s):
        later_s = round(later_s - shift_days * _DAY_S, 6)
    # Many programs drop the fraction of a second, and de-identification shifts by whole days.
    if 0 < (later_s + 1) % _DAY_S < 2 and not 1 <= later_s < recording.duration_s:
        return 0.0, []
    differ = f"The file starts at {start:%Y-%m-%d %H:%M:%S}, unlike the recording"
    if abs(later_s) < recording.duration_s:
        return later_s, [f"{differ}. Its labels were moved by {later_s:+g} s to keep their time."]
    return 0.0, [f"{differ}. Its onsets were counted from the start of the recording."]
