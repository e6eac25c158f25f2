"""Labels in other programs' files, in and out."""

from portal.eeg.labelfiles.embedded import rows_from_events
from portal.eeg.labelfiles.reading import preview_label_file, read_label_file
from portal.eeg.labelfiles.rows import LabelFile, LabelRow, Word, to_marks
from portal.eeg.labelfiles.words import guess_kind
from portal.eeg.labelfiles.writing import LABEL_FORMATS, LabelFormat, events_tsv

__all__ = [
    "LABEL_FORMATS",
    "LabelFile",
    "LabelFormat",
    "LabelRow",
    "Word",
    "events_tsv",
    "guess_kind",
    "preview_label_file",
    "read_label_file",
    "rows_from_events",
    "to_marks",
]
