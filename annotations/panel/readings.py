"""What each reader made of a recording, one kind of event at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from annotations.models import Label, Origin
from annotations.visibility import visible_labels, visible_read_spans
from portal.accounts.models import User
from portal.eeg import spans
from portal.eeg.hypnogram import STAGES
from portal.eeg.spans import Span
from portal.records.blinding import Sight
from portal.records.models import Recording

IMPORTED = "(imported)"
"""Stands for the labels that came with a folder. No user name holds a bracket."""


@dataclass
class Reading:
    """`labels` include rejections. A `caution` goes with every figure that rests on it."""

    reader: str
    kind: str
    labels: list[Label] = field(default_factory=list)
    read: list[Span] = field(default_factory=list)
    caution: str = ""


MODEL_READERS: list[Callable[[Recording], Iterable[Reading]]] = []
"""The packages above add theirs, so that a model can be scored as one more reader."""


def readings_of(recording: Recording, sight: Sight, models: bool = False) -> list[Reading]:
    """People by name, then models. A consensus is nobody's own reading."""
    sight.need_readers()
    found: dict[tuple[str, str], Reading] = {}

    def reading(reader: User | None, kind: str) -> Reading:
        key = reader.username if reader else IMPORTED, kind
        return found.setdefault(key, Reading(*key))

    labels = visible_labels(sight).filter(deleted=False).exclude(origin=Origin.CONSENSUS)
    for label in labels.select_related("reader"):
        reading(label.reader, label.kind).labels.append(label)
        # To give an epoch one stage is to have read it for all of them.
        for stage in STAGES if label.kind in STAGES and not label.rejected else ():
            reading(label.reader, stage).read.append(label.mark().reach)
    for row in visible_read_spans(sight).select_related("reader"):
        reading(row.reader, row.kind).read.append(row.span)
    readings = [found[key] for key in sorted(found, key=lambda key: (key[0] == IMPORTED, key))]
    if models and sight.detectors:
        readings += [one for more in MODEL_READERS for one in more(recording)]
    gaps = recording.open().header.gaps_s if readings else []
    for one in readings:
        one.read = spans.subtract(one.read, gaps)
    return readings
