"""The kinds of event, and a mark of one on a recording."""

from dataclasses import dataclass

SAME_POINT_S = 0.1


@dataclass(frozen=True)
class Kind:
    """A kind of event. One that is a `point` has its onset at its peak and needs no duration.

    Each epoch of sleep has one `stage`, so a label of one also says that it has none of the others.
    """

    name: str
    title: str
    point: bool = False
    stage: bool = False


KINDS = {
    kind.name: kind
    for kind in (
        Kind("spike", "Spike", point=True),
        Kind("seizure", "Seizure"),
        Kind("artifact", "Artifact"),
        Kind("other", "Other"),
        Kind("apnea", "Apnea"),
        Kind("hypopnea", "Hypopnea"),
        Kind("sleep_W", "Wake", stage=True),
        Kind("sleep_N1", "Sleep N1", stage=True),
        Kind("sleep_N2", "Sleep N2", stage=True),
        Kind("sleep_N3", "Sleep N3", stage=True),
        Kind("sleep_R", "Sleep REM", stage=True),
    )
}

VERDICT, SUSPECT = "verdict", "suspect"
ALL_KINDS = KINDS | {VERDICT: Kind(VERDICT, "Verdict"), SUSPECT: Kind(SUSPECT, "Suspect epoch")}
"""With those that only a method gives. They bear on the patient's diagnosis, and are no labels."""


@dataclass(frozen=True)
class Mark:
    """Somebody's statement about an event, in seconds from the start of the recording.

    `channel` is an electrode ("F7"), a derivation ("F7-T7"), a channel's name, or empty.
    A `rejected` mark says that there is no such event here. `support` is below 1 for an accepted
    mark that other readers rejected: it is the share who accepted it, and a soft target to learn.
    """

    onset: float
    duration: float
    kind: str
    channel: str = ""
    rejected: bool = False
    comment: str = ""
    support: float = 1.0

    @property
    def reach(self) -> tuple[float, float]:
        """The time that it speaks about: its span, or a little each way from a point."""
        if ALL_KINDS[self.kind].point or not self.duration:
            return self.onset - SAME_POINT_S / 2, self.onset + SAME_POINT_S / 2
        return self.onset, self.onset + self.duration

    def overlap(self, other: "Mark") -> float:
        """The seconds of reach that they share. 0 for marks of different kinds."""
        (start, stop), (other_start, other_stop) = self.reach, other.reach
        shared = min(stop, other_stop) - max(start, other_start)
        return max(shared, 0.0) if self.kind == other.kind else 0.0

    def covers(self, other: "Mark") -> bool:
        """Whether it speaks for the other: the same point, or most of the other's span."""
        return self.overlap(other) > (0.0 if ALL_KINDS[other.kind].point else other.duration / 2)
