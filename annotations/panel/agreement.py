"""Agreement of each pair of readers, on one recording or over a cohort."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

from annotations.models import ReadSpan
from annotations.panel.readings import IMPORTED, Reading, readings_of
from annotations.panel.scores import Tally, compare
from portal.accounts.models import User
from portal.eeg import spans
from portal.eeg.kinds import Mark
from portal.records.blinding import sight_of
from portal.records.models import Cohort, Recording


@dataclass
class Agreement:
    readers: tuple[str, str]
    kind: str
    tally: Tally = field(default_factory=Tally)
    recordings: int = 0
    caution: str = ""


def agreement(user: User, recordings: Iterable[Recording], others: bool) -> list[Agreement]:
    """For each pair that has read some of the same EEG. `others` adds models and imports."""
    found: dict[tuple[str, str, str], Agreement] = {}
    for recording in recordings:
        readings = readings_of(recording, sight_of(user, recording), models=others)
        readings = [one for one in readings if others or one.reader != IMPORTED]
        for one, other in combinations(readings, 2):
            if one.kind == other.kind and (common := spans.intersect(one.read, other.read)):
                new = Agreement((one.reader, other.reader), one.kind)
                pair = found.setdefault((one.kind, *new.readers), new)
                pair.tally += compare(_accepted(one), _accepted(other), common)
                pair.recordings += 1
                pair.caution = pair.caution or one.caution or other.caution
    return [found[key] for key in sorted(found)]


def comparable(user: User, cohort: Cohort) -> Iterable[Recording]:
    """The cohort's recordings that somebody has signed off, but for those read blind to others."""
    signed_off = ReadSpan.objects.exclude(kind=ReadSpan.PAGED).values("recording")
    blind = user.assignments.filter(blind_to_readers=True).values("recording")
    found = Recording.objects.restrict(user).imported().filter(patient__cohort=cohort)
    return found.filter(pk__in=signed_off).exclude(pk__in=blind).select_related("patient")


def _accepted(reading: Reading) -> list[Mark]:
    return [label.mark() for label in reading.labels if not label.rejected]
