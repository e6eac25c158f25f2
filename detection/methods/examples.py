"""Labelled recordings from a folder, as methods train and are scored on them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from detection.methods.interface import Example
from portal.eeg import diagnoses, hypnogram, spans
from portal.eeg.answers import NO_ANSWERS, Answers
from portal.eeg.errors import BadInput
from portal.eeg.folders import Entry, scan_folder
from portal.eeg.importing import open_recording
from portal.eeg.kinds import KINDS, VERDICT, Mark
from portal.eeg.labelfiles import preview_label_file, to_marks
from portal.eeg.signals import Signals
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
    For verdicts, it is each recording whose patient has a diagnosis in `participants.tsv`.
    """
    kinds = [kind] if isinstance(kind, str) else kind
    warn = on_warning or (lambda text: None)
    entries = scan_folder(folder, warn)
    with ExitStack() as stack:

        def opened(entry: Entry) -> Signals:
            known = replace(answers, channels=entry.answers.channels | answers.channels)
            signals = stack.enter_context(open_recording(entry.fileset.main, known))
            for text in signals.header.warnings:
                warn(f"{entry.fileset.main.name}: {text}")
            return signals

        if VERDICT in kinds:
            yield [_diagnosed(one, opened(one)) for one in _with_diagnosis(folder, entries, warn)]
        else:
            yield [
                _labelled(entry.patient, opened(entry), events, kinds, warn)
                for entry, events in _with_events(folder, entries, warn)
            ]


def _with_events(
    folder: Path, entries: Sequence[Entry], warn: Callable[[str], None]
) -> list[tuple[Entry, Path]]:
    labelled = [(entry, entry.events) for entry in entries if entry.events]
    if not labelled:
        raise BadInput(f"{folder}: no recording has an events file (<name>_events.tsv) beside it")
    for entry in entries:
        if not entry.events:
            warn(f"{entry.fileset.main.name}: left out, as it has no events file")
    return labelled


def _labelled(
    patient: str, signals: Signals, events: Path, kinds: Sequence[str], warn: Callable[[str], None]
) -> Example:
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
    return Example(patient, signals, marks, _scored(given, kinds) or signals.header.recorded)


def _with_diagnosis(
    folder: Path, entries: Sequence[Entry], warn: Callable[[str], None]
) -> list[Entry]:
    diagnosed = [entry for entry in entries if diagnoses.diagnosis_in(entry.participant)]
    if not diagnosed:
        raise BadInput(f"{folder}: no patient's group in participants.tsv is epilepsy or control")
    for entry in entries:
        if not diagnoses.diagnosis_in(entry.participant):
            warn(f"{entry.fileset.main.name}: left out, as its group is not epilepsy or control")
    return diagnosed


def _diagnosed(entry: Entry, signals: Signals) -> Example:
    mark = diagnoses.as_mark(diagnoses.diagnosis_in(entry.participant), signals.header.duration_s)
    known = diagnoses.circumstances(signals.header, diagnoses.stated_in(entry.participant))
    return Example(entry.patient, signals, [mark], [], known)


def _scored(marks: Sequence[Mark], kinds: Sequence[str]) -> list[Span]:
    """A file that holds a whole hypnogram says nothing of the epochs that it leaves out."""
    stages = hypnogram.from_marks(marks)
    if KINDS[kinds[0]].stage and set(stages.values()) - set(kinds):
        return spans.merge(map(hypnogram.span_of, stages))
    return []
