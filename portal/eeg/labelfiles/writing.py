"""Label files out. Adding a format means adding a function and a line in LABEL_FORMATS."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from portal.eeg.header import Header
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles import mnenames
from portal.eeg.labelfiles.rows import REJECTED_PREFIX
from portal.eeg.privacy import Privacy
from portal.eeg.tables import write_table
from portal.eeg.tables.cells import format_number, guard
from portal.eeg.tables.writing import Cell
from portal.eeg.writers.edfnotes import annotations_file, mark_event


@dataclass(frozen=True)
class LabelFormat:
    """A kind of label file, with what it can hold.

    Attributes:
        suffix: Follows the file's stem, as "_events.tsv".
        kinds: The only kinds that it holds, or None for all.
        rejections: Whether it can hold a rejected mark so that nobody takes it for an event.
    """

    name: str
    title: str
    suffix: str
    media_type: str
    _render: Callable[[Sequence[Mark], Header, Privacy], bytes]
    kinds: tuple[str, ...] | None = None
    rejections: bool = False

    def holds(self, mark: Mark) -> bool:
        return (self.rejections or not mark.rejected) and (
            self.kinds is None or mark.kind in self.kinds
        )

    def write(self, marks: Iterable[Mark], recording: Header, privacy: Privacy) -> bytes:
        """The file, with the marks that it `holds` in order of onset."""
        kept = sorted(filter(self.holds, marks), key=lambda mark: mark.onset)
        if not privacy.free_text:
            kept = [replace(mark, comment="") for mark in kept]
        return self._render(kept, recording, privacy)


def events_tsv(marks: Sequence[Mark], extra: Mapping[str, Sequence[Cell]] | None = None) -> str:
    """A BIDS events table of all the marks as given. `extra` columns have a cell for each mark."""
    extra = extra or {}
    rows = [
        (mark.onset, mark.duration, mark.kind, mark.channel, *cells)
        for mark, *cells in zip(marks, *extra.values(), strict=True)
    ]
    return write_table(("onset", "duration", "trial_type", "channel", *extra), rows)


def _bids(marks: Sequence[Mark], recording: Header, privacy: Privacy) -> bytes:
    extra = {"comment": [mark.comment for mark in marks]} if privacy.free_text else {}
    return events_tsv(marks, extra).encode()


def _szcore(marks: Sequence[Mark], recording: Header, privacy: Privacy) -> bytes:
    """SzCORE wants one background row for a recording without a seizure."""
    start = privacy.shift(recording.start)
    about = (start.isoformat(" ", "seconds") if start else None, recording.duration_s)
    rows = [(mark.onset, mark.duration, "sz", None, mark.channel, *about) for mark in marks]
    background = (0.0, recording.duration_s, "bckg", None, "", *about)
    columns = "onset duration eventType confidence channels dateTime recordingDuration"
    return write_table(columns.split(), rows or [background]).encode()


def _csv(marks: Sequence[Mark], recording: Header, privacy: Privacy) -> bytes:
    """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
    columns = ("onset", "duration", "kind", "channel", "comment")[: 4 + privacy.free_text]
    rows = [
        (m.onset, m.duration, REJECTED_PREFIX * m.rejected + m.kind, m.channel, m.comment)
        for m in marks
    ]
    return write_table(columns, [row[: len(columns)] for row in rows], ",").encode("utf-8-sig")


def _mne(marks: Sequence[Mark], recording: Header, privacy: Privacy) -> bytes:
    """Without `orig_time`, so that onsets count from the first sample of any copy, dated or not.

    MNE's CSV form is no choice: its reader moves the first annotation to second 0.
    """
    channels = any(mark.channel for mark in marks)
    lines = ["# MNE-Annotations", "# onset, duration, description" + ", ch_names" * channels]
    for mark in marks:
        cells = [format_number(mark.onset), format_number(mark.duration), mark.kind]
        lines.append(",".join(cells + [guard(mnenames.escape(mark.channel))] * channels))
    return "\n".join([*lines, ""]).encode("ascii")


def _edf(marks: Sequence[Mark], recording: Header, privacy: Privacy) -> bytes:
    events = [mark_event(mark, privacy) for mark in marks]
    return annotations_file(events, privacy.shift(recording.start), privacy)


_TSV = "text/tab-separated-values"
LABEL_FORMATS = {
    entry.name: entry
    for entry in (
        LabelFormat("bids", "BIDS events", "_events.tsv", _TSV, _bids),
        LabelFormat("szcore", "SzCORE events", "_events.tsv", _TSV, _szcore, kinds=("seizure",)),
        LabelFormat("csv", "CSV", "_events.csv", "text/csv", _csv, rejections=True),
        LabelFormat("mne", "MNE annotations", "_annotations.txt", "text/plain", _mne),
        LabelFormat("edf", "EDF+ annotations", "_events.edf", "application/octet-stream", _edf),
    )
}
