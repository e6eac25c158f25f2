"""Everything about a recording but its samples."""

from dataclasses import asdict, dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any, Self

from portal.eeg.spans import Span

MICROVOLTS = "uV"
UNKNOWN_GAIN = "a.u."


@dataclass(frozen=True)
class Channel:
    """One recorded signal.

    Attributes:
        name: As in the file, made unique.
        unit: Of the values read back: MICROVOLTS, UNKNOWN_GAIN, or a sensor's own, as "L/s".
        type: "eeg", "ecg", "eog", "emg", "airflow", "spo2", "trigger" or "other".
        electrode: The 10-10 name of its first input, as "T7", where that is known.
        reference: Its second input, for a bipolar derivation alone.
        gain: Turns stored values into `unit`. Negative where the polarity was corrected.
    """

    name: str
    rate_hz: float
    unit: str = MICROVOLTS
    type: str = "eeg"
    electrode: str | None = None
    reference: str | None = None
    gain: float = 1.0

    @property
    def label(self) -> str:
        """What a reader calls it: "T7", "Fp1-F7", or else its name in the file."""
        if self.electrode and self.reference:
            return f"{self.electrode}-{self.reference}"
        return self.electrode or self.name


@dataclass(frozen=True)
class Segment:
    """A stretch recorded without a break. Its onset is by the clock."""

    onset: float
    duration: float


@dataclass(frozen=True)
class Event:
    """An annotation that came inside the file."""

    onset: float
    duration: float
    text: str


@dataclass(frozen=True)
class Header:
    """`start` is the wall clock where it was recorded. Segments are sorted and do not overlap."""

    format: str
    channels: tuple[Channel, ...]
    segments: tuple[Segment, ...]
    start: datetime | None = None
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def recorded(self) -> list[Span]:
        """The spans that hold samples."""
        return [(part.onset, part.onset + part.duration) for part in self.segments]

    @property
    def duration_s(self) -> float:
        """Clock time, gaps included."""
        return self.segments[-1].onset + self.segments[-1].duration if self.segments else 0.0

    @property
    def gaps_s(self) -> list[Span]:
        pairs = pairwise(self.recorded)
        return [(before[1], after[0]) for before, after in pairs if after[0] > before[1]]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"start": self.start.isoformat() if self.start else None}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(
            format=data["format"],
            channels=tuple(Channel(**channel) for channel in data["channels"]),
            segments=tuple(Segment(**segment) for segment in data["segments"]),
            start=datetime.fromisoformat(data["start"]) if data["start"] else None,
            events=tuple(Event(**event) for event in data["events"]),
            warnings=tuple(data["warnings"]),
        )
