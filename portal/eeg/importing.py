"""From a recording's files to a signal store."""

import hashlib
import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portal.eeg import limits
from portal.eeg.answers import NO_ANSWERS, Answers
from portal.eeg.calibration import calibrate
from portal.eeg.channels import recognise
from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.filesets import open_source
from portal.eeg.fillers import Fillers
from portal.eeg.header import Channel, Event, Header, Segment
from portal.eeg.readers.source import Source, Timeline
from portal.eeg.signals import Signals
from portal.eeg.store import SAMPLE, StoreWriter, open_store, write_store
from portal.eeg.survey import Survey

PREVIEW_CHANNELS = 32
PREVIEW_SAMPLES = 2500
MAX_EVENT_S = 10 * limits.DURATION_S.most
OnProgress = Callable[[float], None]


def import_recording(
    path: Path,
    store_folder: Path,
    answers: Answers = NO_ANSWERS,
    on_progress: OnProgress | None = None,
) -> Signals:
    """Read a recording, or a zip of one, into `store_folder`: whole, or not at all.

    Raises NeedsInput where the rate or the channel map is unknown, and BadInput for the rest.
    `on_progress` is told the fraction that is done.
    """
    with open_source(path) as source:
        _ask(source, answers, ("rate", "channels"))
        return _import(source, store_folder, answers, on_progress)


@contextmanager
def open_recording(path: Path, answers: Answers = NO_ANSWERS) -> Iterator[Signals]:
    """A recording in a temporary store. An unknown channel map is guessed, with a warning."""
    with tempfile.TemporaryDirectory(prefix="sharpwave-") as folder:
        with open_source(path) as source:
            _ask(source, answers, ("rate",))
            signals = _import(source, Path(folder) / "store", answers, None)
        yield signals


def read_events(path: Path) -> tuple[Event, ...]:
    """The annotations inside a recording, without the codes on its trigger channels."""
    with open_source(path) as source:
        return _in_order(source.timeline().events)


def layout_of(path: Path) -> str:
    """A fingerprint of the format and the channels, shared by the files of one machine."""
    with open_source(path) as source:
        stated = source.rate_is_stated
        channels = [(c.name, c.unit, c.rate_hz if stated else None) for c in source.channels]
        # EDF+C and EDF+D come from the same machine.
        layout = [source.format.partition("+")[0], channels]
    return hashlib.sha256(json.dumps(layout).encode()).hexdigest()


def _ask(source: Source, answers: Answers, questions: tuple[str, ...]) -> None:
    unknown = {
        "rate": not source.rate_is_stated and answers.rate_hz is None,
        "channels": not source.channels_are_named and not answers.channels,
    }
    missing = tuple(question for question in questions if unknown[question])
    if not missing:
        return
    channels = recognise(source.channels, {})
    proposed = answers
    if "rate" in missing:
        proposed = replace(proposed, rate_hz=_main_rate(channels))
    if "channels" in missing:
        guesses = {c.name: "EEG" if c.type == "eeg" else c.type for c in channels}
        proposed = replace(proposed, channels=guesses)
    causes = {"rate": "its sampling rate", "channels": "what its columns are"}
    message = (
        f"{source.path.name}: the file does not say {' or '.join(map(causes.__getitem__, missing))}"
    )
    raise NeedsInput(message, missing, proposed, _preview(source, channels))


def _preview(source: Source, channels: Sequence[Channel]) -> list[dict[str, Any]]:
    shown: list[list[float | None]] = [[] for _ in channels]
    for block in source.blocks():
        for kept, values in zip(shown[:PREVIEW_CHANNELS], block, strict=False):
            more = _as_samples(values[: PREVIEW_SAMPLES - len(kept)]).tolist()
            kept += [None if np.isnan(value) else float(f"{value:.7g}") for value in more]
        if len(shown[0]) == PREVIEW_SAMPLES:
            break
    return [{"name": c.name, "values": kept} for c, kept in zip(channels, shown, strict=True)]


def _import(
    source: Source, folder: Path, answers: Answers, on_progress: OnProgress | None
) -> Signals:
    channels = recognise(source.channels, answers.channels)
    timeline = source.timeline()
    speed = answers.rate_hz / _main_rate(channels) if answers.rate_hz and channels else 1.0
    header = _retimed(_header(source, channels, timeline), speed)
    _check(source.path, header)
    with write_store(folder) as store:
        survey = _copy(source, store, channels, timeline, on_progress)
        calibrated, doubts = calibrate(store.preview(header), answers)
        triggers = [Event(timeline.clock.at(s) / speed, 0.0, text) for s, text in survey.triggers()]
        warnings = [*source.warnings, *_channel_warnings(source, channels, answers), *doubts]
        store.finish(
            replace(
                header,
                channels=tuple(calibrated),
                events=_in_order([*header.events, *triggers]),
                warnings=tuple(dict.fromkeys([*warnings, *survey.warnings()])),
            )
        )
    return open_store(folder)


def _header(source: Source, channels: Sequence[Channel], timeline: Timeline) -> Header:
    events = _in_order(timeline.events)
    if lost := len(timeline.events) - len(events):
        source.warnings.append(f"Events at impossible times are left out: {lost:,}.")
    return Header(source.format, tuple(channels), timeline.clock.segments, timeline.start, events)


def _main_rate(channels: Sequence[Channel]) -> float:
    eeg = [channel for channel in channels if channel.type == "eeg"]
    return max(channel.rate_hz for channel in eeg or channels)


def _retimed(header: Header, speed: float) -> Header:
    """The same samples, taken `speed` times as fast as the file says."""
    if speed == 1.0:
        return header
    return replace(
        header,
        channels=tuple(replace(c, rate_hz=round(c.rate_hz * speed, 10)) for c in header.channels),
        segments=tuple(Segment(s.onset / speed, s.duration / speed) for s in header.segments),
        events=tuple(Event(e.onset / speed, e.duration / speed, e.text) for e in header.events),
    )


def _check(path: Path, header: Header) -> None:
    if header.channels and not header.segments:
        raise BadInput(f"{path.name}: the file holds no samples")
    for channel in header.channels:
        limits.check_rate(path, channel.rate_hz)
    limits.DURATION_S.check(path, header.duration_s)
    limits.SEGMENTS.check(path, len(header.segments))
    limits.EVENTS.check(path, len(header.events))


def _copy(
    source: Source,
    store: StoreWriter,
    channels: Sequence[Channel],
    timeline: Timeline,
    on_progress: OnProgress | None,
) -> Survey:
    survey, fillers = Survey(channels), Fillers(channels, timeline)
    expected, done = timeline.clock.stored_s * sum(channel.rate_hz for channel in channels), 0
    for block in source.blocks():
        samples = [fillers.blank(i, _as_samples(values)) for i, values in enumerate(block)]
        store.append(samples)
        for index, values in enumerate(samples):
            survey.take(index, values)
            done += len(values)
        if on_progress:
            on_progress(min(done / expected, 1.0))
    return survey


def _as_samples(values: NDArray[Any]) -> NDArray[np.float32]:
    """As the store keeps them. What is too large for that is no measurement, and goes missing."""
    with np.errstate(over="ignore", invalid="ignore"):
        samples = np.ascontiguousarray(values, SAMPLE)
        usable = np.isfinite(samples)
    return samples if usable.all() else np.where(usable, samples, np.float32(np.nan))


def _channel_warnings(source: Source, channels: Sequence[Channel], answers: Answers) -> list[str]:
    if not source.channels_are_named and not answers.channels:
        return ["The columns have no names. Those that look like signals are taken as EEG."]
    if channels and all(channel.type in ("other", "trigger") for channel in channels):
        return ["No channel was recognised as EEG. Correct the channel map if there is one."]
    return []


def _in_order(events: Sequence[Event]) -> tuple[Event, ...]:
    """Without those that damage has put further off than any recording reaches."""
    possible = [e for e in events if abs(e.onset) + e.duration <= MAX_EVENT_S]
    return tuple(sorted(possible, key=lambda event: event.onset))
