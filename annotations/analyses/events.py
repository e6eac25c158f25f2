"""What a reader can lock an average to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from annotations.analyses.models import EventTable
from annotations.visibility import visible_labels
from portal.eeg.kinds import SAME_POINT_S
from portal.records.blinding import Sight
from portal.records.models import Recording

Onsets = dict[str, list[float]]


@dataclass(frozen=True)
class Source:
    """`key` is "file", "labels", or "table-" and an id."""

    key: str
    title: str
    onsets: Onsets


def sources(recording: Recording, sight: Sight) -> list[Source]:
    """Those that hold any event."""
    inside = by_name((one.text, one.onset) for one in sight.open(recording).header.events)
    labels = (
        visible_labels(sight).filter(deleted=False, rejected=False).values_list("kind", "onset")
    )
    found = [
        *(Source(f"table-{one.pk}", one.name, one.onsets) for one in EventTable.seen_by(sight)),
        Source("file", "In the file", inside),
        Source("labels", "Labels", {kind: _once(at) for kind, at in by_name(labels).items()}),
    ]
    return [source for source in found if source.onsets]


def by_name(events: Iterable[tuple[str, float]]) -> Onsets:
    onsets = defaultdict(set)
    for name, onset in events:
        onsets[name].add(onset)
    return {name: sorted(times) for name, times in sorted(onsets.items())}


def _once(onsets: list[float]) -> list[float]:
    """Labels within 0.1 s are several readers' marks of one event, as in the agreement."""
    kept = onsets[:1]
    for onset in onsets[1:]:
        if onset - kept[-1] > SAME_POINT_S:
            kept.append(onset)
    return kept
