"""Several readers' sleep stages as one hypnogram."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from annotations.pooling import Opinion
from annotations.visibility import visible_labels
from portal.eeg import hypnogram
from portal.eeg.hypnogram import EPOCH_S, STAGES, Hypnogram
from portal.eeg.kinds import Mark
from portal.records.blinding import Sight


def pool_stages(opinions: Iterable[Opinion]) -> list[Mark]:
    """A mark for each epoch: the stage that most gave it, with their share as its `support`.

    Adjudicated stages overrule readers', and readers' overrule those that came with a folder. A
    rejection is listed only for an epoch that nobody gave a stage.
    """
    scorers: dict[tuple[int, int], list[Mark]] = defaultdict(list)
    rejected: set[tuple[int, str]] = set()
    for reader, mark, adjudicated in opinions:
        scorers[2 if adjudicated else int(reader is not None), reader or 0].append(mark)
        if mark.rejected and mark.kind in STAGES:
            rejected |= {(epoch, mark.kind) for epoch in hypnogram.epochs_of(mark)}
    votes: dict[int, dict[int, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
    for (rank, _), marks in sorted(scorers.items()):
        for epoch, stage in hypnogram.from_marks(marks).items():
            votes[epoch][rank][stage] += 1
    pooled = [_winner(epoch, by_rank[max(by_rank)]) for epoch, by_rank in votes.items()]
    pooled += [
        Mark(epoch * EPOCH_S, EPOCH_S, stage, rejected=True)
        for epoch, stage in sorted(rejected)
        if epoch not in votes
    ]
    return sorted(pooled, key=lambda mark: mark.onset)


def _winner(epoch: int, votes: Counter[str]) -> Mark:
    ((stage, count),) = votes.most_common(1)
    return Mark(epoch * EPOCH_S, EPOCH_S, stage, support=count / votes.total())


def hypnogram_for(sight: Sight, own_only: bool = False) -> Hypnogram:
    """What a reader goes by: an adjudicated stage, else their own, else their colleagues'."""
    labels = list(visible_labels(sight).filter(kind__in=STAGES, deleted=False))
    own = [label for label in labels if label.reader_id == sight.user.pk]
    rulings = [label for label in labels if label.adjudicated]
    stages: Hypnogram = {}
    for some in [own] if own_only else [labels, own, rulings]:
        stages |= hypnogram.from_marks(pool_stages(label.opinion() for label in some))
    return stages
