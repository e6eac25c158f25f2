"""Labelled recordings from a folder, as methods train and are scored on them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from portal.eeg.answers import Answers
from portal.eeg.folders import scan_folder
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import read_label_file, to_marks

from detection.methods.interface import Example
from portal.eeg.errors import BadInput


@contextmanager
def from_folder(folder: Path, kind: str, answers: Answers | None = None) -> Iterator[list[Example]]:
    """Open each recording that has an events file, which means that it was read in full.

    The others are unread, so they are left out. Signals can be read until the context ends.
    """
    labelled = [(entry, entry.events) for entry in scan_folder(folder) if entry.events]
    if not labelled:
        raise BadInput(f"{folder}: no recording has an events file (<name>_events.tsv) beside it")
    with ExitStack() as stack:
        examples = []
        for entry, events in labelled:
            marks = [mark for mark in to_marks(read_label_file(events)) if mark.kind == kind]
            signals = stack.enter_context(open_recording(entry.fileset.main, answers or Answers()))
            examples.append(Example(entry.patient, signals, marks, signals.header.recorded))
        yield examples
