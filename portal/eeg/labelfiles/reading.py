"""Label files in, with the reader chosen by content."""

from dataclasses import replace
from pathlib import Path

from portal.eeg.errors import reading
from portal.eeg.header import Header
from portal.eeg.labelfiles.embedded import is_edf, read_edf_labels
from portal.eeg.labelfiles.rows import LabelFile, LabelRow
from portal.eeg.labelfiles.tabular import read_label_table


def preview_label_file(
    path: Path, recording: Header | None = None, *, stage_column: bool = False, shift_days: int = 0
) -> LabelFile:
    """The format, the rows in order of onset, and warnings.

    With the `recording`'s header, dates, times of day and sample numbers can be placed, and rows
    that lie outside the recording are left out with a warning. With `stage_column`, a table's
    words come from its `stage` column, even if it also has one of events. `shift_days` is that
    of the patient's de-identified exports, so that labels from such a clip find their place.
    """
    with reading(path), path.open("rb") as file:
        edf = is_edf(file.read(256))
    labels = (
        read_edf_labels(path, recording, shift_days)
        if edf
        else read_label_table(path, recording, stage_column)
    )
    end = recording.duration_s if recording else float("inf")
    inside = [row for row in labels.rows if -row.duration <= row.onset <= end]
    outside = tuple(row for row in labels.rows if not -row.duration <= row.onset <= end)
    rows = sorted(map(_from_zero, inside), key=lambda row: row.onset)
    warnings = labels.warnings
    if outside:
        warnings += (
            f"{len(outside)} of {len(labels.rows)} labels lie outside the recording and are left "
            "out: check the unit of the times, and that the file belongs to this recording.",
        )
    return LabelFile(labels.format, tuple(rows), warnings, outside)


def read_label_file(path: Path, recording: Header | None = None) -> list[LabelRow]:
    """The rows of `preview_label_file`."""
    return list(preview_label_file(path, recording).rows)


def _from_zero(row: LabelRow) -> LabelRow:
    return row if row.onset >= 0 else replace(row, onset=0.0, duration=row.onset + row.duration)
