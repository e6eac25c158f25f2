"""A cohort as a BIDS data set: one session for each recording, as EDF+ with its labels."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from portal.eeg.errors import BadInput
from portal.eeg.folders import CODE_COLUMN
from portal.eeg.header import UNKNOWN_GAIN
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.labelfiles import LABEL_FORMATS
from portal.eeg.privacy import Privacy
from portal.eeg.signals import Signals
from portal.eeg.tables import parse_number, write_table
from portal.eeg.writers.edf import EdfExport
from portal.eeg.writers.edfheader import to_ascii

_TASK = "monitoring"
_TYPES = {"eeg": "EEG", "ecg": "ECG", "eog": "EOG", "emg": "EMG", "airflow": "RESP"}
_HARMLESS_COLUMNS = ("age", "sex", "group")
_OLDEST_AGE = 89  # BIDS asks for this cap, as so few people are older.
_README = """EEG recordings and their labels, exported from Sharpwave.

A recording without an events table has no labels, which does not mean that it has no events.
Time in which nothing was recorded is flat, and annotated BAD_ACQ_SKIP in the EDF+ file.
"""
_EVENTS = {
    "trial_type": {
        "Description": "The kind of event. A spike's onset is its peak.",
        "Levels": {kind.name: kind.title for kind in KINDS.values()},
    },
    "channel": {"Description": "The electrode or derivation where the event was marked."},
    "comment": {"Description": "The reader's comment."},
}


@dataclass(frozen=True)
class BidsRecording:
    """One recording of the patient `privacy.code`.

    Attributes:
        marks: None writes no events table. An empty one says that nothing was found.
        participant: Columns for `participants.tsv`. Only age, sex and group are written, unless
            `privacy` allows free text or is identified.
    """

    signals: Signals
    marks: Sequence[Mark] | None
    privacy: Privacy
    participant: Mapping[str, str] = field(default_factory=dict)


def write_bids(
    folder: Path, recordings: Iterable[BidsRecording], name: str = "Sharpwave export"
) -> list[str]:
    """Fill a new or empty folder, one recording at a time. Returns warnings.

    A patient's sessions are numbered in the order given. `name` is written as it is.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInput(f"{folder}: a BIDS export needs a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    subjects: dict[str, str] = {}
    people: dict[str, dict[str, str]] = {}
    warnings = []
    for recording in recordings:
        code = recording.privacy.code
        if code not in subjects:
            subjects[code] = _subject(code, subjects.values())
            people[code] = _participant(subjects[code], recording)
        warnings += _write_session(folder / subjects[code], recording)
    columns = list({"participant_id": ""} | {key: "" for row in people.values() for key in row})
    rows = [[row.get(column) for column in columns] for row in people.values()]
    _write(folder / "participants.tsv", write_table(columns, rows))
    _write(folder / "README", _README)
    _write_json(folder / f"task-{_TASK}_events.json", _EVENTS)
    description = {"Name": name, "BIDSVersion": "1.9.0", "DatasetType": "raw"}
    _write_json(folder / "dataset_description.json", description)
    return warnings


def _subject(code: str, others: Iterable[str]) -> str:
    """Letters and digits alone, and distinct also where file names ignore case."""
    taken = {other.lower() for other in others}
    subject = stem = "sub-" + (re.sub("[^A-Za-z0-9]", "", to_ascii(code))[:60] or "patient")
    copy = 1
    while subject.lower() in taken:
        subject = f"{stem}x{(copy := copy + 1)}"
    return subject


def _participant(subject: str, recording: BidsRecording) -> dict[str, str]:
    privacy, row = recording.privacy, dict(recording.participant)
    row.pop(CODE_COLUMN, None)
    if not privacy.identified:
        row = {key: row[key] for key in row if privacy.free_text or key in _HARMLESS_COLUMNS}
        if "age" in row:
            age = parse_number(row["age"])
            row["age"] = "" if age is None else str(min(int(age), _OLDEST_AGE))
    if row.get("sex") == "X":
        row["sex"] = "O"
    if subject != f"sub-{privacy.code}":
        row[CODE_COLUMN] = privacy.code
    return row | {"participant_id": subject}


def _write_session(subject: Path, recording: BidsRecording) -> list[str]:
    session = f"ses-{len(list(subject.glob('ses-*'))) + 1:02}"
    folder = subject / session / "eeg"
    folder.mkdir(parents=True)
    stem = f"{subject.name}_{session}_task-{_TASK}"
    export = EdfExport(recording.signals, recording.marks or (), recording.privacy)
    export.write(folder / f"{stem}_eeg.edf")
    _write_json(folder / f"{stem}_eeg.json", _sidecar(export))
    _write(folder / f"{stem}_channels.tsv", _channels(export))
    if recording.marks is not None:
        header = recording.signals.header
        events = LABEL_FORMATS["bids"].write(recording.marks, header, recording.privacy)
        (folder / f"{stem}_events.tsv").write_bytes(events)
    start = export.start.isoformat(timespec="microseconds") if export.start else None
    scans = write_table(("filename", "acq_time"), [(f"eeg/{stem}_eeg.edf", start)])
    _write(subject / session / f"{subject.name}_{session}_scans.tsv", scans)
    return [f"{stem}: {warning}" for warning in export.warnings]


def _sidecar(export: EdfExport) -> dict[str, Any]:
    types = [trace.channel.type for trace in export.traces]
    return {
        "TaskName": _TASK,
        "SamplingFrequency": max(trace.rate_hz for trace in export.traces),
        "RecordingDuration": export.duration_s,
        "RecordingType": "continuous",
        **dict.fromkeys(("EEGReference", "PowerLineFrequency", "SoftwareFilters"), "n/a"),
        **{
            f"{kind.upper()}ChannelCount": types.count(kind)
            for kind in ("eeg", "ecg", "eog", "emg")
        },
    }


def _channels(export: EdfExport) -> str:
    types = _TYPES | {"trigger": "TRIG"}
    rows = [
        (
            trace.header.label,
            types.get(trace.channel.type, "MISC"),
            None if trace.channel.unit == UNKNOWN_GAIN else trace.header.unit,
            trace.rate_hz,
        )
        for trace in export.traces
    ]
    return write_table(("name", "type", "units", "sampling_frequency"), rows)


def _write(path: Path, text: str) -> None:
    path.write_bytes(text.encode())


def _write_json(path: Path, content: Mapping[str, Any]) -> None:
    _write(path, json.dumps(content, indent=2) + "\n")
