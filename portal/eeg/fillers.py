"""Flat lines that stand in for time that was not recorded, as MNE and our own exports write."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from portal.eeg import spans
from portal.eeg.header import Channel
from portal.eeg.readers.source import Timeline
from portal.eeg.writers.edfnotes import GAP, MISSING, on_channel


class Fillers:
    """Turns them back into missing samples, so that no filter or detector takes them for EEG."""

    def __init__(self, channels: Sequence[Channel], timeline: Timeline) -> None:
        # A file with real gaps has no need of fillers.
        events = timeline.events if len(timeline.clock.segments) == 1 else ()
        notes = [event for event in events if event.text.startswith((GAP, MISSING))]
        self._seen = [0] * len(channels)
        self._filled = []
        for channel in channels:
            own = (GAP, on_channel(MISSING, channel.name))
            filled = spans.merge((e.onset, e.onset + e.duration) for e in notes if e.text in own)
            self._filled.append(np.rint(np.reshape(filled, (-1, 2)) * channel.rate_hz))

    def blank(self, index: int, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """A channel's next samples. What is annotated so but is not flat is kept."""
        inside = (self._filled[index] - self._seen[index]).clip(0, len(values))
        self._seen[index] += len(values)
        inside = inside[inside[:, 0] < inside[:, 1]].astype(int)
        values = values.copy() if len(inside) else values
        for first, last in inside:
            if np.ptp(values[first:last]) == 0:
                values[first:last] = np.nan
        return values
