"""A view of a recording without some of its components. Nothing stored is changed."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.signals import Floats, Signals


@dataclass(frozen=True)
class Unmixing:
    """A component's course is in the channels' unit, as large as on its strongest channel.

    Attributes:
        channels: Indices in the header.
        levels: Each channel's offset, which belongs to no component.
        weights: From channels to components, of shape (components, channels).
        patterns: How each component shows on the channels, of the same shape.
    """

    channels: list[int]
    levels: Floats
    weights: Floats
    patterns: Floats

    def courses(self, signals: Signals, first: int, last: int) -> Floats:
        """Of shape (components, samples). NaN wherever any channel is."""
        values = np.array([signals.read_samples(index, first, last) for index in self.channels])
        return self.weights @ (values - self.levels[:, None])

    def filtered(self, signals: Signals, start: float, stop: float, band: Band) -> Floats:
        """The courses from `start` to `stop` seconds."""
        rate = signals.header.channels[self.channels[0]].rate_hz
        first, last, margin = (round(seconds * rate) for seconds in (start, stop, band.margin_s))
        courses = self.courses(signals, first - margin, last + margin)
        return np.array([band.apply(row, rate)[margin : margin + last - first] for row in courses])

    def only(self, components: Collection[int]) -> Self:
        if unknown := [one for one in components if not 0 <= one < len(self.weights)]:
            raise BadInput(f"Components go from 0 to {len(self.weights) - 1}, not {unknown[0]}.")
        rows = sorted(set(components))
        return type(self)(self.channels, self.levels, self.weights[rows], self.patterns[rows])

    def to_json(self) -> dict[str, Any]:
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        arrays = (np.array(data[name]) for name in ("levels", "weights", "patterns"))
        return cls(data["channels"], *arrays)


class Cleaned(Signals):
    """Channels that were not decomposed, such as the EOG, read as they are."""

    def __init__(self, signals: Signals, unmixing: Unmixing, without: Collection[int]) -> None:
        super().__init__(signals.header, ())
        self._signals, self._unwanted = signals, unmixing.only(without)
        self._columns = {index: column for column, index in enumerate(unmixing.channels)}
        self._kept: tuple[tuple[int, int], Floats] | None = None

    def read_samples(self, channel: int, first: int, last: int) -> Floats:
        values = self._signals.read_samples(channel, first, last)
        if channel in self._columns:
            values -= self._unwanted.patterns[:, self._columns[channel]] @ self._courses(
                first, last
            )
        return values

    def _courses(self, first: int, last: int) -> Floats:
        """A window is read one channel after another, and each needs the same courses."""
        if self._kept is None or self._kept[0] != (first, last):
            self._kept = (first, last), self._unwanted.courses(self._signals, first, last)
        return self._kept[1]
