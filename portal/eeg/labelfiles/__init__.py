"""Labels in other programs' files, in and out."""

from portal.eeg.labelfiles.reading import preview_label_file, read_label_file
from portal.eeg.labelfiles.rows import LabelFile, LabelRow, Word, to_marks
from portal.eeg.labelfiles.words import guess_kind

__all__ = [
    "LabelFile",
    "LabelRow",
    "Word",
    "guess_kind",
    "preview_label_file",
    "read_label_file",
    "to_marks",
]
