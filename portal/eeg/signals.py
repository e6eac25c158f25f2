"""Windows of a recording, by the clock."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from portal.eeg.header import Channel, Header, Segment

Floats = NDArray[np.float64]


class Samples(Protocol):
    """One channel's stored values, segments end to end: an array, or a file that slices alike."""

    def __getitem__(self, part: slice, /) -> NDArray[Any]: ...


class Signals:
    """A recording. Sample `i` of a channel lies `i / rate_hz` seconds after its start."""

    def __init__(self, header: Header, samples: Sequence[Samples]) -> None:
        self.header = header
        self._samples = samples
        self._onsets = [segment.onset for segment in header.segments]
        self._stored_s = list(accumulate((s.duration for s in header.segments), initial=0.0))

    @classmethod
    def from_array(cls, values: NDArray[Any], channels: Sequence[Channel]) -> Self:
        """Wrap an array of shape (channels, samples), all at one rate and without gaps."""
        segment = Segment(0.0, values.shape[1] / channels[0].rate_hz)
        return cls(Header("array", tuple(channels), (segment,)), list(values))

    def read(self, channel: int, start: float, stop: float) -> Floats:
        """One channel from `start` to `stop` seconds. NaN in gaps and outside the recording."""
        rate = self.header.channels[channel].rate_hz
        return self.read_samples(channel, round(start * rate), round(stop * rate))

    def read_samples(self, channel: int, first: int, last: int) -> Floats:
        """As `read`, from sample `first` up to but excluding `last`."""
        rate = self.header.channels[channel].rate_hz
        values = np.full(max(last - first, 0), np.nan)
        nearest = max(bisect_right(self._onsets, first / rate) - 1, 0)
        for index in range(nearest, len(self._onsets)):
            begins = round(self._onsets[index] * rate)
            if begins >= last:
                break
            stored = round(self._stored_s[index] * rate)
            length = round(self._stored_s[index + 1] * rate) - stored
            low, high = max(first, begins), min(last, begins + length)
            if low < high:
                part = self._samples[channel][stored + low - begins : stored + high - begins]
                values[low - first : low - first + len(part)] = part
        values *= self.header.channels[channel].gain
        return values


def json_values(values: Floats, decimals: int = 4) -> list[Any]:
    """JSON has no NaN, so a missing value becomes null."""
    rounded = values.round(decimals).astype(object)
    rounded[~np.isfinite(values)] = None
    return list(rounded.tolist())
