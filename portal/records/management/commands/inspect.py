"""`sharpwave inspect`: what Sharpwave reads in a recording."""

import json
from argparse import ArgumentParser
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from portal import commands
from portal.eeg.header import MICROVOLTS
from portal.eeg.importing import open_recording
from portal.eeg.options import add_answer_flags, answers_from
from portal.eeg.signals import Signals

CHUNK_SAMPLES = 2**20


class Command(commands.Command):
    help = "Prints a recording's format, times, channels, events and warnings as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="any file of a recording, or a zip of them")
        add_answer_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        with open_recording(options["file"], answers_from(options)) as signals:
            self.stdout.write(json.dumps(_describe(signals), indent=1))


def _describe(signals: Signals) -> dict[str, Any]:
    header = signals.header
    return {
        "format": header.format,
        "start": header.start.isoformat() if header.start else None,
        "duration_s": round(header.duration_s, 6) if header.channels else None,
        "gaps_s": [[round(edge, 6) for edge in gap] for gap in header.gaps_s],
        "channels": [
            {
                "name": channel.name,
                "electrode": channel.electrode,
                "reference": channel.reference,
                "type": channel.type,
                "rate_hz": channel.rate_hz,
                "unit": channel.unit,
                "std_uv": _deviation(signals, index) if channel.unit == MICROVOLTS else None,
            }
            for index, channel in enumerate(header.channels)
        ],
        "events": [asdict(event) for event in header.events],
        "warnings": header.warnings,
    }


def _deviation(signals: Signals, index: int) -> float | None:
    """The standard deviation of a whole channel, pooled from chunks. None if it has no samples."""
    rate = signals.header.channels[index].rate_hz
    chunks = []
    for start, stop in signals.header.recorded:
        last = round(stop * rate)
        for first in range(round(start * rate), last, CHUNK_SAMPLES):
            values = signals.read_samples(index, first, min(first + CHUNK_SAMPLES, last))
            if len(values := values[np.isfinite(values)]):
                chunks.append((len(values), values.mean(), values.var()))
    if not chunks:
        return None
    counts, means, variances = np.transpose(chunks)
    spread = (means - np.average(means, weights=counts)) ** 2
    return float(f"{np.sqrt(np.average(variances + spread, weights=counts)):.7g}")
