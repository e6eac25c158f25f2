"""The kinds of event, and a mark of one on a recording."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    """A kind of event. One that is a `point` has its onset at its peak and needs no duration."""

    name: str
    title: str
    point: bool = False


KINDS = {
    kind.name: kind
    for kind in (
        Kind("spike", "Spike", point=True),
        Kind("seizure", "Seizure"),
        Kind("artifact", "Artifact"),
        Kind("other", "Other"),
        Kind("apnea", "Apnea"),
        Kind("hypopnea", "Hypopnea"),
        Kind("sleep_W", "Wake"),
        Kind("sleep_N1", "Sleep N1"),
        Kind("sleep_N2", "Sleep N2"),
        Kind("sleep_N3", "Sleep N3"),
        Kind("sleep_R", "Sleep REM"),
    )
}


@dataclass(frozen=True)
class Mark:
    """Somebody's statement about an event, in seconds from the start of the recording.

    `channel` is an electrode ("F7"), a derivation ("F7-T7"), a channel's name, or empty.
    A `rejected` mark says that there is no such event here.
    """

    onset: float
    duration: float
    kind: str
    channel: str = ""
    rejected: bool = False
    comment: str = ""
