"""What a reader may see of a recording that they have access to."""

from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet

from portal.accounts.models import User
from portal.records.models import Assignment, Recording


@dataclass(frozen=True)
class Sight:
    """Whether `user` may see what other `readers`, and what the `detectors`, made of it."""

    user: User
    recording_id: int
    readers: bool = True
    detectors: bool = True

    @property
    def blinded(self) -> bool:
        return not (self.readers and self.detectors)

    def need_readers(self) -> None:
        if not self.readers:
            raise PermissionDenied("You read this recording blind to the other readers.")

    def need_detectors(self) -> None:
        if not self.detectors:
            raise PermissionDenied("You read this recording blind to the detectors.")


def sight_of(user: User, recording: Recording | int) -> Sight:
    pk = recording if isinstance(recording, int) else recording.pk
    assignment = Assignment.objects.filter(recording=pk, reader=user).first()
    if not assignment:
        return Sight(user, pk)
    return Sight(user, pk, not assignment.blind_to_readers, not assignment.blind_to_detectors)


def blinded_recordings(user: User) -> QuerySet[Recording]:
    """Those that the user reads blind in any way, to leave out of what spans a cohort."""
    blind = Assignment.objects.filter(Q(blind_to_readers=True) | Q(blind_to_detectors=True))
    return Recording.objects.filter(pk__in=blind.filter(reader=user).values("recording"))
