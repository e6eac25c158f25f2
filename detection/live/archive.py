"""An ended stream becomes a BrainVision original, which is then imported like an upload.

That format takes the spool's samples as they lie, so nothing is rounded or copied.
"""

import shutil
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from django.db import transaction

from detection.live.models import SAMPLES_NAME, AlarmKind, Stream
from detection.live.spool import Stretch
from portal.eeg.answers import Answers
from portal.eeg.channels import recognise
from portal.eeg.errors import BadInput
from portal.eeg.filesets import FileSet
from portal.eeg.header import Channel
from portal.records import intake, originals
from portal.records.models import Feed, Recording

PATIENCE_S = 60.0
HEADER_NAME, MARKERS_NAME = (Path(SAMPLES_NAME).with_suffix(end).name for end in (".vhdr", ".vmrk"))


def answers_for(channels: Sequence[Channel]) -> Answers:
    """The types that the sender stated and that names alone, as in the original, do not tell."""
    by_name = recognise([replace(channel, type="") for channel in channels], {})
    return Answers(
        channels={
            channel.name: channel.type
            for channel, guess in zip(channels, by_name, strict=True)
            if (channel.type, channel.electrode) != (guess.type, guess.electrode)
        }
    )


def make_original(recording: Recording, **kwargs: Any) -> list[str]:
    """Part of the import job, so it may run twice. Returns the sender's notes, as warnings."""
    stream = Stream.objects.filter(pk=recording.pk).first()
    if stream is None:
        return []
    if not recording.originals.exists():
        with stream.spool.lock(PATIENCE_S), originals.scratch() as folder:
            intake.attach(recording, _lay_out(stream, folder))
    (stream.folder / "samples").unlink(missing_ok=True)
    confirmed = Answers.from_json(recording.answers).unit
    return [note for note in stream.notes if not (confirmed and "unit" in note)]


def _lay_out(stream: Stream, folder: Path) -> FileSet:
    stretches = stream.spool.stretches()
    if not stretches:
        raise BadInput("The stream ended before any sample arrived.")
    header, markers, samples = (folder / n for n in (HEADER_NAME, MARKERS_NAME, SAMPLES_NAME))
    header.write_text("\n".join([*_header(stream), ""]), "utf-8")
    markers.write_text("\n".join([*_markers(stream, stretches), ""]), "utf-8")
    originals.link(stream.spool.samples, samples)
    return FileSet(header, (header, markers, samples))


def _header(stream: Stream) -> Iterator[str]:
    yield "Brain Vision Data Exchange Header File Version 1.0"
    yield from ("[Common Infos]", "Codepage=UTF-8")
    yield from (f"DataFile={SAMPLES_NAME}", f"MarkerFile={MARKERS_NAME}")
    yield from ("DataFormat=BINARY", "DataOrientation=MULTIPLEXED")
    yield f"NumberOfChannels={len(stream.channels)}"
    yield f"SamplingInterval={1e6 / stream.rate_hz!r}"
    yield from ("[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]")
    for number, (channel, stated) in enumerate(zip(stream.channels, stream.stated, strict=True), 1):
        name = channel.name.replace(",", "\\1")
        yield f"Ch{number}={name},,1,{stated['unit'] or 'n/a'}"


def _markers(stream: Stream, stretches: list[Stretch]) -> Iterator[str]:
    yield "Brain Vision Data Exchange Marker File, Version 1.0"
    yield from ("[Common Infos]", "Codepage=UTF-8", f"DataFile={SAMPLES_NAME}", "[Marker Infos]")
    start = datetime.fromisoformat(stream.recording.start)
    marks = [
        f"New Segment,,{part.stored + 1},1,0,"
        f"{start + timedelta(seconds=part.first / stream.rate_hz):%Y%m%d%H%M%S%f}"
        for part in stretches
    ]
    for index, text in _events(stream):
        part = stretches[max(bisect_right(stretches, index, key=lambda one: one.first) - 1, 0)]
        marks.append(
            f"Comment,{text},{part.stored + min(index - part.first, part.count - 1) + 1},1,0"
        )
    yield from (f"Mk{number}={mark}" for number, mark in enumerate(marks, 1))


def _events(stream: Stream) -> Iterator[tuple[int, str]]:
    """Neither text is a procedure's, so a blind reader is not shown them."""
    found = stream.alarms.filter(kind=AlarmKind.SEIZURE).order_by("time")
    for time, suppressed in found.values_list("time", "trigger__suppressed"):
        yield round(time * stream.rate_hz), "Live alarm"
        if suppressed == "":
            yield round(time * stream.rate_hz), "Live trigger"


def remove_folder(instance: Stream, **kwargs: Any) -> None:
    folder = instance.folder
    Feed.objects.filter(name=instance.feed).delete()
    transaction.on_commit(lambda: shutil.rmtree(folder, ignore_errors=True))
