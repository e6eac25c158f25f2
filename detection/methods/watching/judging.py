"""What a setting gives the watcher: a verdict on each window."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from portal.eeg.signals import Floats


@dataclass(frozen=True)
class Verdict:
    """`score` lies in 0…1."""

    apen: float
    score: float


class Judge(ABC):
    """Sees the latest `window_s` of one stream every `step_s`, and remembers what it needs."""

    window_s: float
    step_s: float
    threshold: float
    hold_s: float
    """For how long the score must stay at the threshold before a seizure is declared."""
    release_s: float
    """For how long it must then stay under half the threshold before the seizure is over."""
    lag_s: float
    """How long after a seizure's onset the score usually reaches the threshold."""

    @abstractmethod
    def judge(self, window: Floats, seizing: bool) -> Verdict | None:
        """`window` is (channels, samples), NaN where unusable. None if no channel is whole."""

    @abstractmethod
    def leading(self) -> str:
        """The channels that weighed most in the last verdict, as "F7, T7"."""
