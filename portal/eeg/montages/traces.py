"""A montage's traces, and reading them."""

from dataclasses import dataclass

import numpy as np

from portal.eeg.electrodes import identify, side
from portal.eeg.filters import Band
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals

FILTERED_TYPES = ("eeg", "eog", "emg", "ecg")


@dataclass(frozen=True)
class Trace:
    """Channel `first` minus the mean of the channels in `second`. A `group` is one chain.

    Attributes:
        against: What `second` is called: a channel, "Avg", "Lap" or "Ears". Empty if as recorded.
        referential: Whether `second` is only a reference, so that a wave belongs to `first`.
    """

    name: str
    channel: Channel
    first: int
    second: tuple[int, ...] = ()
    group: int = 0
    against: str = ""
    referential: bool = False

    @property
    def side(self) -> str:
        """A link of a chain is on the side of both its ends, so one that crosses is on neither."""
        ends = [
            self.channel.electrode,
            None if self.referential else identify(self.against).electrode,
        ]
        sides = {side(end) for end in ends if end} - {"midline"}
        return sides.pop() if len(sides) == 1 else "midline"

    @property
    def first_name(self) -> str:
        return self.name.removesuffix(f"-{self.against}") if self.against else self.name

    @property
    def place(self) -> str:
        """Where a wave on this trace is, as a label's `channel` says it."""
        return self.first_name if self.referential else self.name

    def minus(self, against: str, second: list["Trace"], referential: bool = True) -> "Trace":
        indices = tuple(trace.first for trace in second)
        name = f"{self.name}-{against}"
        return Trace(name, self.channel, self.first, indices, self.group, against, referential)


@dataclass(frozen=True)
class Montage:
    """`note` says what could not be shown as asked."""

    traces: list[Trace]
    note: str = ""

    def read(self, signals: Signals, start: float, stop: float, band: Band) -> list[Floats]:
        """Each trace from `start` to `stop` seconds, at its own rate."""
        needed = {index for trace in self.traces for index in (trace.first, *trace.second)}
        inputs = _filtered(signals, needed, start, stop, band)
        references = {
            second: _mean([inputs[index] for index in second])
            for second in {trace.second for trace in self.traces if trace.second}
        }
        return [inputs[trace.first] - references.get(trace.second, 0.0) for trace in self.traces]


def _filtered(
    signals: Signals, indices: set[int], start: float, stop: float, band: Band
) -> dict[int, Floats]:
    """Channels alike in rate and gaps go through the filter together: its set-up is the cost."""
    done: dict[int, Floats] = {}
    alike: dict[tuple[float, int, bytes], dict[int, Floats]] = {}
    for index in indices:
        channel = signals.header.channels[index]
        if channel.type not in FILTERED_TYPES:
            done[index] = signals.read(index, start, stop)
            continue
        rate = channel.rate_hz
        margin = round(band.margin_s * rate)
        values = signals.read_samples(
            index, round(start * rate) - margin, round(stop * rate) + margin
        )
        alike.setdefault((rate, margin, np.isfinite(values).tobytes()), {})[index] = values
    for (rate, margin, _), rows in alike.items():
        filtered = band.apply(np.stack(list(rows.values())), rate)
        done.update(zip(rows, filtered[:, margin : filtered.shape[1] - margin], strict=True))
    return done


def _mean(rows: list[Floats]) -> Floats:
    """Over the channels that have a sample, so that one missing channel blanks no other."""
    if len(rows) == 1:
        return rows[0]
    present = np.isfinite(rows).sum(axis=0)
    mean: Floats = np.nansum(rows, axis=0) / np.where(present, present, np.nan)
    return mean
