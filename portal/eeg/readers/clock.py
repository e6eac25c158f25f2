"""Where the stored samples lie on the clock, across pauses in a recording."""

from bisect import bisect_right
from collections.abc import Iterable

from portal.eeg.header import Event, Segment

UNTIMED_JOINS = (
    "Separately recorded stretches are joined without their times, so times after the first join"
    " are not those of the clock."
)


class Clock:
    """Built from stamps: pairs of seconds into the stored samples, and seconds by the clock.

    A stamp that is late by less than `slack_s` is rounding. One that is early cannot be
    followed, because samples would overlap: they run on, and `ran_backwards` says so.
    """

    def __init__(
        self, stored_s: float, stamps: Iterable[tuple[float, float]] = (), slack_s: float = 0.0
    ) -> None:
        self.stored_s = stored_s
        self.ran_backwards = False
        self._stored = [0.0]
        self._onsets = [0.0]
        for stored, clock in sorted(stamps):
            if not self._stored[-1] < stored < stored_s:
                continue
            late = clock - self.at(stored)
            self.ran_backwards |= late < -max(slack_s, 1.0)
            if late > slack_s:
                self._stored.append(stored)
                self._onsets.append(clock)

    @property
    def segments(self) -> tuple[Segment, ...]:
        ends = [*self._stored[1:], self.stored_s]
        return tuple(
            Segment(onset, end - stored)
            for onset, stored, end in zip(self._onsets, self._stored, ends, strict=True)
            if end > stored
        )

    @property
    def warnings(self) -> list[str]:
        warning = "The file's time stamps run backwards in places, so later times may be wrong."
        return [warning] if self.ran_backwards else []

    def event(self, stored_s: float, length_s: float, text: str) -> Event:
        """An event that is timed by the stored samples. It lasts longer if it spans a gap."""
        onset = self.at(stored_s)
        # Just inside its end, so that an event which ends at a gap does not take the gap in.
        end = self.at(stored_s + length_s - 1e-7) + 1e-7 if length_s > 1e-6 else onset
        return Event(round(onset, 9), round(end - onset, 9), text)

    def at(self, stored_s: float) -> float:
        """The clock time of a moment in the stored samples."""
        # The first sample after a gap may be reckoned a hair early: 3 * 0.1 is more than 0.3.
        index = max(bisect_right(self._stored, stored_s + 1e-8) - 1, 0)
        return self._onsets[index] + (stored_s - self._stored[index])
