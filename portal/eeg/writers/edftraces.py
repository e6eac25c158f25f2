"""One channel of an EDF+ export: its name, its scale and its samples by the clock."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from portal.eeg import spans
from portal.eeg.electrodes import Identity, identify_all
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span
from portal.eeg.writers.edfheader import ANNOTATIONS, DIGITAL_MIN, SignalHeader, to_ascii
from portal.eeg.writers.edfscales import STEPS, physical_range, samples_per_record

_LABEL_WIDTH = 16
_SURVEY_SAMPLES = 1 << 20
_MAX_HOLES = 1000
_TYPE_WORDS = {"airflow": "Airflow", "spo2": "SpO2", "trigger": "Trigger", "other": "Misc"}


def edf_labels(channels: Sequence[Channel]) -> list[str]:
    """Distinct names of at most 16 ASCII characters: the file's own wherever they will do."""
    labels: list[str] = []
    taken = {ANNOTATIONS, "BDF Annotations"}
    names = [to_ascii(channel.name)[:_LABEL_WIDTH].strip() for channel in channels]
    for index, implied in enumerate(identify_all(names)):
        name = _edf_label(channels[index], names[index], implied or Identity("other"), index + 1)
        label = name = name[:_LABEL_WIDTH].strip()
        copy = 1
        while label in taken:
            copy += 1
            label = f"{name[: _LABEL_WIDTH - 2 - len(str(copy))].rstrip()} #{copy}"
        taken.add(label)
        labels.append(label)
    return labels


def _edf_label(channel: Channel, name: str, implied: Identity, number: int) -> str:
    """EDF has only the name to say what a channel is, also after a reader has corrected that."""
    if channel.type == "eeg" and channel.electrode:
        return name if implied[1:] == (channel.electrode, channel.reference) else channel.label
    word = _TYPE_WORDS.get(channel.type, channel.type.upper())
    if not name or (not channel.name.isascii() and not any(map(str.isalpha, name))):
        return f"{word} {number}"
    return name if implied.type == channel.type else f"{word} {name}"


class Trace:
    """Reads the channel's part of `span` once, for its range and its missing samples.

    Attributes:
        step: The size of one of the 65,535 steps, in the channel's unit.
        holes: Where samples are missing, gaps included, in seconds from the start of `span`.
    """

    def __init__(self, signals: Signals, index: int, label: str, span: Span, record_s: str) -> None:
        self.channel = signals.header.channels[index]
        self._signals, self._index = signals, index
        samples = samples_per_record(self.channel.rate_hz, float(record_s))
        self.rate_hz = samples / float(record_s)
        self._first = round(span[0] * self.channel.rate_hz)
        self._last = max(round(span[1] * self.channel.rate_hz), self._first + 1)
        self.holes: list[Span] = []
        low, high = physical_range(*self._survey())
        self._low, self.step = float(low), (float(high) - float(low)) / STEPS
        self.header = SignalHeader(label, samples, to_ascii(self.channel.unit)[:8], low, high)

    def _survey(self) -> tuple[float, float, bool]:
        """The lowest and highest value, and whether they are codes. Sets the holes and filling."""
        low, high, total, count = math.inf, -math.inf, 0.0, 0
        codes = self.channel.type == "trigger"
        for first in range(self._first, self._last, _SURVEY_SAMPLES):
            values = self._read(first, min(first + _SURVEY_SAMPLES, self._last))
            present = np.isfinite(values)
            if not present.all():
                self._note_holes(first - self._first, ~present)
                values = values[present]
            if values.size:
                low, high = min(low, values.min()), max(high, values.max())
                total, count = total + values.sum(), count + values.size
                codes = codes and bool((values == values.round()).all())
        if not count:
            low = high = 0.0
        # The mean makes the smallest step at the edge of a gap, and the lowest code is "no event".
        self._filling = low if self.channel.type == "trigger" else total / max(count, 1)
        return float(low), float(high), codes

    def _note_holes(self, offset: int, missing: NDArray[np.bool_]) -> None:
        rate = self.channel.rate_hz
        found = [((offset + a) / rate, (offset + b) / rate) for a, b in spans.runs(missing)]
        self.holes = spans.merge([*self.holes, *found])
        slack = 1 / rate
        while len(self.holes) > _MAX_HOLES + len(self._signals.header.segments):
            self.holes = spans.merge(self.holes, slack := 2 * slack)

    def _read(self, first: int, last: int) -> Floats:
        return self._signals.read_samples(self._index, first, last)

    def records(self, first: int, last: int) -> NDArray[np.int16]:
        """Digital values of shape (records, samples per record)."""
        samples = self.header.samples
        # Each takes the sample nearest by the clock, so a rate that EDF cannot state never drifts.
        ratio = self.channel.rate_hz / self.rate_hz
        wanted = np.rint(np.arange(first * samples, last * samples) * ratio).astype(np.int64)
        wanted += self._first
        values = self._read(int(wanted[0]), int(wanted[-1]) + 1)[wanted - wanted[0]]
        values[~np.isfinite(values) | (wanted >= self._last)] = self._filling
        steps = np.rint((values - self._low) / self.step).clip(0, STEPS)
        digital: NDArray[np.int16] = (steps + DIGITAL_MIN).astype("<i2")
        return digital.reshape(-1, samples)
