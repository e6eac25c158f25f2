"""A recording's proposals in clusters."""

from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from detection.decisions import current_proposals
from detection.methods.grouping.clustering import Cluster, find_clusters
from detection.methods.registry import METHODS, get_method
from detection.models import Proposal
from portal.eeg.errors import BadInput
from portal.eeg.kinds import ALL_KINDS
from portal.eeg.signals import Signals
from portal.records.models import Recording


@dataclass(frozen=True)
class Group:
    """`members` are proposals with their likeness to the others, the least typical first."""

    members: list[tuple[Proposal, float]]
    mixed: bool

    @property
    def channel(self) -> str:
        return Counter(proposal.channel for proposal, _ in self.members).most_common(1)[0][0]


def clustered_method(name: str | None = None) -> str:
    """`name`, or else the first method, whose events are points and so have a shape to compare."""
    for candidate in [name] if name else METHODS:
        if ALL_KINDS[get_method(candidate).kind].point:
            return candidate
    raise BadInput(f"method must be one that proposes spikes, not {name!r}")


def groups_of(recording: Recording, method: str) -> list[Group]:
    """Decided proposals count too, so that no decision rearranges the groups."""
    found = current_proposals(recording).filter(run__version__method=method, weak=False)
    proposals = list(found.defer("details"))
    if not proposals:
        return []
    onsets = tuple(proposal.onset for proposal in proposals)
    groups = []
    for cluster in _clusters(recording.open(), onsets, tuple(recording.bad_channels)):
        pairs = zip(cluster.members, cluster.likeness.round(3).tolist(), strict=True)
        groups.append(Group([(proposals[at], likeness) for at, likeness in pairs], cluster.mixed))
    return groups


@lru_cache(maxsize=16)
def _clusters(signals: Signals, onsets: tuple[float, ...], bad: tuple[str, ...]) -> list[Cluster]:
    return find_clusters(signals, onsets, bad)
