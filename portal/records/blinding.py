"""What a reader may see of a recording that they have access to."""

import copy
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from portal.accounts.models import User
from portal.eeg.header import Event
from portal.eeg.signals import Signals
from portal.records.models import Assignment, Recording

# A file's notes may hold anybody's findings in any words, so a blind reader gets only those that
# consist wholly of words for a procedure, and of trigger codes.
_PROCEDURE = re.compile(
    r"(?:(?:eyes?|open(?:ed)?|closed?|e[oc]|photic|phot|ips|flash|stim(?:ulus|ulation)?|hz|hv"
    r"|hyperventilation|post|start|begin|end|stop|on|off|min|impedance|calibration|lights?"
    r"|recording|trigger|response|[sr])(?![a-z])|[\d\W_])*+",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Sight:
    """Whether `user` may see what other `readers`, and what the `detectors`, made of it."""

    user: User
    recording_id: int
    readers: bool = True
    detectors: bool = True
    adjudicates: bool = False

    @property
    def blinded(self) -> bool:
        return not (self.readers and self.detectors)

    def events(self, events: Iterable[Event]) -> tuple[Event, ...]:
        """Those that they may see of the annotations inside a file."""
        return tuple(one for one in events if not self.blinded or _PROCEDURE.fullmatch(one.text))

    def open(self, recording: Recording) -> Signals:
        """The recording's signals, with only the events that they may see."""
        signals = copy.copy(recording.open())
        signals.header = replace(signals.header, events=self.events(signals.header.events))
        return signals

    def need_readers(self) -> None:
        if not self.readers:
            raise PermissionDenied("You read this recording blind to the other readers.")

    def need_adjudicator(self) -> None:
        if not self.adjudicates:
            raise PermissionDenied(
                "Only an admin or an assigned adjudicator can make or change an adjudicated label."
            )

    def need_detectors(self) -> None:
        if not self.detectors:
            raise PermissionDenied("You read this recording blind to the detectors.")


def sight_of(user: User, recording: Recording | int) -> Sight:
    pk = recording if isinstance(recording, int) else recording.pk
    assignment = Assignment.objects.filter(recording=pk, reader=user).first()
    if not assignment:
        return Sight(user, pk, adjudicates=user.is_admin)
    readers, detectors = not assignment.blind_to_readers, not assignment.blind_to_detectors
    return Sight(
        user, pk, readers, detectors, readers and (assignment.adjudicates or user.is_admin)
    )


def blinded_recordings(user: User) -> QuerySet[Recording]:
    """Those that the user reads blind in any way, to leave out of what spans a cohort."""
    blind = Assignment.objects.filter(Q(blind_to_readers=True) | Q(blind_to_detectors=True))
    return Recording.objects.filter(pk__in=blind.filter(reader=user).values("recording"))
