"""A label file in its own words, before they are mapped to kinds."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.labelfiles.words import guess_kind

REJECTED_PREFIX = "rejected_"
"""Goes before a rejected mark's kind, so that no other program takes it for an event."""


@dataclass(frozen=True)
class LabelRow:
    """One event, in seconds from the start of the recording."""

    onset: float
    duration: float
    word: str
    channel: str = ""
    rejected: bool = False
    comment: str = ""


@dataclass(frozen=True)
class Word:
    """A distinct word, how many rows have it, and the kind that it probably means."""

    word: str
    count: int
    kind: str | None


@dataclass(frozen=True)
class LabelFile:
    """What a preview shows. `format` is a title such as "BIDS events".

    `outside` are the rows left out because they lie outside the recording.
    """

    format: str
    rows: tuple[LabelRow, ...]
    warnings: tuple[str, ...] = ()
    outside: tuple[LabelRow, ...] = ()

    @property
    def words(self) -> list[Word]:
        """The commonest first."""
        counts = Counter(row.word for row in self.rows)
        return [Word(word, count, guess_kind(word)) for word, count in counts.most_common()]


def to_marks(
    rows: Iterable[LabelRow], mapping: Mapping[str, str | None] | None = None
) -> list[Mark]:
    """Marks for the rows whose word has a kind.

    `mapping` gives a word's kind, or None to leave it out. A word that it lacks is guessed.
    """
    mapping = mapping or {}
    for word, kind in mapping.items():
        if kind is not None and kind not in KINDS:
            raise BadInput(f"the kind for {word!r} must be one of {', '.join(KINDS)}, not {kind!r}")
    return [
        Mark(row.onset, row.duration, kind, row.channel, row.rejected, row.comment)
        for row in rows
        if (kind := mapping[row.word] if row.word in mapping else guess_kind(row.word))
    ]
