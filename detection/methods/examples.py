"""Labelled recordings from a folder, as methods train and are scored on them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from detection.methods.interface import Example
from portal.eeg import hypnogram, spans
from portal.eeg.answers import NO_ANSWERS, Answers
from portal.eeg.errors import BadInput
from portal.eeg.folders import scan_folder
from portal.eeg.importing import open_recording
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.labelfiles import preview_label_file, to_marks
from portal.eeg.spans import Span


@contextmanager
def from_folder(
    folder: Path,
    kind: str | Sequence[str],
    answers: Answers = NO_ANSWERS,
    on_warning: Callable[[str], None] | None = None,
) -> Iterator[list[Example]]:
    """Open each recording that has an events file, which means that it was read in full.

    The others are unread, so they are left out. Signals can be read until the context ends.
    """
    kinds = [kind] if isinstance(kind, str) else kind
    warn = on_warning or (lambda text: None)
    entries = scan_folder(folder, warn)
    labelled = [(entry, entry.events) for entry in entries if entry.events]
    if not labelled:
        raise BadInput(f"{folder}: no recording has an events file (<name>_events.tsv) beside it")
    for entry in entries:
        if not entry.events:
            warn(f"{entry.fileset.main.name}: left out, as it has no events file")
    with ExitStack() as stack:
        examples = []
        for entry, events in labelled:
            known = replace(answers, channels=entry.answers.channels | answers.channels)
            signals = stack.enter_context(open_recording(entry.fileset.main, known))
            for text in signals.header.warnings:
                warn(f"{entry.fileset.main.name}: {text}")
            labels = preview_label_file(events, signals.header)
            if late := [m for m in to_marks(labels.outside) if m.kind in kinds and m.onset > 0]:
                # Times in samples or milliseconds would turn every real event into a negative.
                raise BadInput(
                    f"{events}: onsets must lie within the recording's "
                    f"{signals.header.duration_s:g} s, not at {late[0].onset:g} s"
                )
            for text in labels.warnings:
                warn(f"{events.name}: {text}")
            given = to_marks(labels.rows)
            marks = [mark for mark in given if mark.kind in kinds]
            read = _scored(given, kinds) or signals.header.recorded
            examples.append(Example(entry.patient, signals, marks, read))
        yield examples


def _scored(marks: Sequence[Mark], kinds: Sequence[str]) -> list[Span]:
    """A file that holds a whole hypnogram says nothing of the epochs that it leaves out."""
    stages = hypnogram.from_marks(marks)
    if KINDS[kinds[0]].stage and set(stages.values()) - set(kinds):
        return spans.merge(map(hypnogram.span_of, stages))
    return []
