"""Hypnograms as files: a stage on each line, or any label file that holds stages."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise
from pathlib import Path

from portal.eeg import hypnogram
from portal.eeg.errors import BadInput, reading
from portal.eeg.header import Header
from portal.eeg.hypnogram import EPOCH_S, STAGES, Hypnogram
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles.columns import field_of
from portal.eeg.labelfiles.reading import preview_label_file
from portal.eeg.labelfiles.rows import LabelRow
from portal.eeg.labelfiles.tabular import ONLY_POINTS, UNNAMED
from portal.eeg.labelfiles.words import guess_kind
from portal.eeg.tables import Layout
from portal.eeg.text import decode

MOST_BYTES = 1 << 20
CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "5": "R", "r": "R"}
CODES |= {"s0": "W", "s1": "N1", "s2": "N2", "s3": "N3", "s4": "N3"}
CODES |= {"wk": "W", "rem": "R", "sws": "N3"}
FOURS = ("N3", "R")
"""What a 4 may mean: Rechtschaffen and Kales's stage 4, or REM where there are five stages."""
_UNSCORED = re.compile(r"(\?|-[12]|[6-9]|u|uns\w*|mt?|movement( time)?|art\w*|n/?a|nan)?")
_BARE = re.compile(r"[-sS]? ?\d|[rR]")
_EVENT = re.compile(r"\blights?[\W_]*o(n|ff|ut)\b|arousal|desat|snor|position|\b(leg|limb|plm)")
_MOST_WORDS = 8
_FILLERS = re.compile(r"^(sleep[ _-]?)?(stage[ _]?)?(- )?| sleep$")
_PADDING = ' \t"\x1a\xa0'
_TIMES = re.compile(r"onset|start|time|begin|dur|sec")
_HEADING = re.compile(r"(sleep[ _]?)?stages?|hypno(gram)?|score")
_EPOCH = re.compile(r"epochs?[\W_]*(n[or]|num(ber)?|id|index)?\W*")


def read_hypnogram(
    path: Path,
    header: Header,
    four: str | None = None,
    on_warning: Callable[[str], None] | None = None,
) -> Hypnogram:
    """`four` is one of FOURS, and is needed only where the file leaves it open.

    `on_warning` hears of words that may be stages but are not understood, and of how times were
    read.
    """
    with reading(path), path.open("rb") as file:
        head = file.read(MOST_BYTES + 1)
    words = _column(decode(head), path) if len(head) <= MOST_BYTES else None
    if words is None:
        stages, warnings = _from_times(path, header, four)
    else:
        stages, warnings = _from_column(words, path, four), []
    epochs = hypnogram.count(header.duration_s)
    # A scorer's last epoch may be one that is less than half recorded.
    if stages and max(stages) > epochs:
        raise BadInput(
            f"{path.name}: it has {max(stages) + 1} epochs of 30 s, and the recording {epochs}"
        )
    if not (stages := {epoch: stage for epoch, stage in stages.items() if epoch < epochs}):
        raise BadInput(f"{path.name}: it holds no sleep stage")
    if on_warning:
        for warning in warnings:
            on_warning(warning)
    return stages


def write_hypnogram(stages: Hypnogram, epochs: int) -> bytes:
    """A line for each epoch: W, N1, N2, N3, R, or ? if unscored."""
    lines = (stages.get(epoch, "?").removeprefix("sleep_") for epoch in range(epochs))
    return "".join(f"{line}\n" for line in lines).encode()


def _from_times(path: Path, header: Header, four: str | None) -> tuple[Hypnogram, list[str]]:
    """The stages, and warnings."""
    labels = preview_label_file(path, header)
    if not any(_is_stage(word.word) for word in labels.words):
        labels = preview_label_file(path, header, stage_column=True)
    rows, others = _scorings([row for row in (*labels.rows, *labels.outside) if not row.rejected])
    codes = _codes((_plain(row.word) for row in rows), path, four)
    stage_of = {word: _stage(_plain(word), codes) for word in {row.word for row in rows}}
    end = header.duration_s
    if late := [row.onset for row in rows if stage_of[row.word] and not 0 <= row.onset <= end]:
        raise BadInput(
            f"{path.name}: it has a stage at {max(late):g} s, outside the recording's {end:g} s"
        )
    rows, others = ([row for row in part if 0 <= row.onset <= end] for part in (rows, others))
    changes = _lists_changes(rows)
    if not any(row.duration for row in rows):
        rows = [replace(row, duration=EPOCH_S) for row in rows]
    if changes:
        rows = [replace(a, duration=b.onset - a.onset) for a, b in pairwise(rows)] + rows[-1:]
    stages = hypnogram.from_marks(
        Mark(row.onset, row.duration, stage) for row in rows if (stage := stage_of[row.word])
    )
    unknown = [row for row in rows if not _is_scoring(row.word)]
    free = set(range(hypnogram.count(end))) - set(stages)
    warnings = [warning for warning in labels.warnings if warning != ONLY_POINTS]
    return stages, [*_doubts(unknown, others, free, changes), *warnings]


def _scorings(rows: Sequence[LabelRow]) -> tuple[list[LabelRow], list[LabelRow]]:
    """The rows that stand for a stage or for none, in order of onset, and those that may.

    Among other events, a brief row with a bare number or letter is a trigger. But where stages
    have no durations, a word's place tells: it is a stage, understood or not, if all its rows
    start an epoch that no other stage does.
    """
    rows = sorted(rows, key=lambda row: row.onset)
    words = {row.word for row in rows}
    scoring, staging = set(filter(_is_scoring, words)), set(filter(_is_stage, words))
    if words == scoring and not any(row.duration for row in rows):
        return rows, []
    events = {w for w in words - scoring if guess_kind(w) or _EVENT.search(w.casefold())}
    sure: list[LabelRow] = []
    rest: list[LabelRow] = []
    for row in rows:
        if row.word in scoring and (row.duration >= EPOCH_S / 2 or not _BARE.fullmatch(row.word)):
            sure.append(row)
        elif row.word not in events:
            rest.append(row)
    phases = Counter(map(_phase, (row for row in rows if row.word in staging)))
    phase = max(phases, key=phases.__getitem__, default=0)
    if any(row.duration for row in sure if row.word in staging):
        return sure, [row for row in rest if row.word not in scoring or _phase(row) == phase]
    sure = [row for row in sure if not row.duration]  # An artifact, and no change of stage.
    taken = {row.onset for row in sure}
    misplaced = {r.word for r in rest if r.duration or r.onset in taken or _phase(r) != phase}
    placed = sorted(sure + [r for r in rest if r.word not in misplaced], key=lambda row: row.onset)
    return placed, [row for row in rest if row.word in misplaced and row.onset not in taken]


def _phase(row: LabelRow) -> float:
    """A scorer's epochs need not start with the recording."""
    return round(row.onset) % EPOCH_S


def _lists_changes(rows: list[LabelRow]) -> bool:
    """Whether a file lists only the changes of stage, so that each lasts until the next."""
    return not any(row.duration for row in rows) and not any(
        _plain(a.word) == _plain(b.word) and _is_scoring(a.word) for a, b in pairwise(rows)
    )


def _doubts(
    unknown: list[LabelRow], others: list[LabelRow], free: set[int], changes: bool
) -> Iterator[str]:
    """`unknown` rows stand where a stage would, `others` may be events, `free` epochs have none."""
    lost: set[int] = set()
    costly, passed = [], []
    most = max(free, default=0) + 1  # A row may last far longer than the recording.
    for row in sorted(unknown + others, key=lambda row: row.onset):
        if row.word == UNNAMED:  # The table's own warning counts these.
            continue
        epochs = hypnogram.epochs_of(Mark(row.onset, row.duration, "other"))
        if epochs_lost := free.intersection(epochs[:most]):
            lost |= epochs_lost
            costly.append(row)
        elif changes and not row.duration:
            passed.append(row)
    if costly:
        yield (
            f"{len(lost)} {'epoch' if len(lost) == 1 else 'epochs'} got no stage from the file. "
            f"Not understood there: {_listed(costly)}. Write W, N1, N2, N3 or R for a stage."
        )
    if passed:
        yield f"Taken for events, so the stage before them goes on: {_listed(passed)}."


def _listed(rows: list[LabelRow]) -> str:
    """Each word once, with its first epoch as the screen counts them, from 1."""
    firsts: dict[str, int] = {}
    for row in rows:
        firsts.setdefault(row.word, int(row.onset // EPOCH_S) + 1)
    named = [f"{word[:40]!r} (first in epoch {epoch})" for word, epoch in firsts.items()]
    more = len(named) - _MOST_WORDS
    return ", ".join(named[:_MOST_WORDS]) + (f" and {more} more" if more > 0 else "")


def _cells(text: str) -> list[tuple[int, list[str]]]:
    """Each line's number and cells, from the header on. An empty line has one empty cell."""
    numbered = enumerate(text.casefold().rstrip(_PADDING + "\n,;").split("\n"), 1)
    lines = [(n, line) for n, line in numbered if not line.startswith(("#", "sep=", "```"))]
    # One separator holds for the file, as a comma may also be a decimal mark.
    layout = Layout(max("\t;|,", key=lambda sign: sum(sign in line for _, line in lines)))
    rows = [(number, layout.split(line.rstrip(" \t,;")) or [""]) for number, line in lines]
    titles = next((at for at, row in enumerate(rows[:100]) if _heads_epochs(row[1])), 0)
    return list(dropwhile(lambda row: not any(row[1]), rows[titles:]))


def _heads_epochs(cells: list[str]) -> bool:
    named = any(map(_EPOCH.fullmatch, cells)) and any(map(_HEADING.fullmatch, cells))
    return named and "onset" not in map(field_of, cells)


def _column(text: str, path: Path) -> list[tuple[int, str]] | None:
    """Each epoch's line number and word. None for a file that places its stages by their times."""
    if "\0" in text:
        return None
    rows = _cells(text)
    headings = rows[0][1] if rows else []
    column = next((at for at, name in enumerate(headings) if _HEADING.fullmatch(name)), None)
    counters = [at for at, name in enumerate(headings) if _EPOCH.fullmatch(name)]
    names = [name for name in headings if not _is_scoring(name)]  # "Movement time" is no heading.
    if any(map(_TIMES.search, names)) or (not counters and "onset" in map(field_of, names)):
        return None
    if column is None:
        if _is_numbered([cells for _, cells in rows]):
            return [(number, _whole(" ".join(cells).split(None, 1)[1])) for number, cells in rows]
        if any(len(cells) > 1 or re.search(r"\d +\w", cells[0]) for _, cells in rows):
            return None
        return [(number, _whole(cells[0])) for number, cells in rows]
    # Where the epochs are numbered, an empty line cannot be a missing one.
    body = [(number, cells) for number, cells in rows[1:] if any(cells) or not counters]
    cells_of = [(number, dict(enumerate(map(_whole, cells)))) for number, cells in body]
    for counter in counters or [0] * (not headings[0]):  # pandas leaves its index unnamed.
        _check_order([(n, cells.get(counter, "")) for n, cells in cells_of], path)
    return [(number, cells.get(column, "")) for number, cells in cells_of]


def _is_numbered(rows: list[list[str]]) -> bool:
    """Whether each line is an epoch's number, from 0 or from 1, and one word."""
    lines = [" ".join(cells).split() for cells in rows]
    if len(lines) < 2 or any(len(line) != 2 for line in lines):
        return False
    first = int(lines[0][0] != "0")
    return all(line[0] == str(epoch) for epoch, line in enumerate(lines, first))


def _whole(word: str) -> str:
    """Spreadsheets write 2.0, and NumPy 2.000e+00."""
    return re.sub(r"(?<=\d)\.0+(e\+0+)?$", "", word)


def _plain(word: str) -> str:
    """As "SLEEP-S2" is "s2". A 4 that is called a stage is Rechtschaffen and Kales's."""
    word = _whole(word.casefold())
    plain = _FILLERS.sub("", word)
    return "s4" if plain == "4" != word else plain


def _codes(words: Iterable[str], path: Path, four: str | None) -> dict[str, str]:
    present = set(words)
    if "4" in present and not four and not present & {"5", "r", "rem"}:
        raise BadInput(f"{path.name}: say whether its 4 means N3 or REM")
    return CODES | {"4": four or "N3"}


def _stage(plain: str, codes: dict[str, str]) -> str | None:
    stage = f"sleep_{codes[plain]}" if plain in codes else guess_kind(plain)
    return stage if stage in STAGES else None


def _is_stage(word: str) -> bool:
    return _plain(word) == "4" or _stage(_plain(word), CODES) is not None


def _is_scoring(word: str) -> bool:
    """Whether it gives a stage or says that there is none."""
    return _is_stage(word) or _UNSCORED.fullmatch(_plain(word)) is not None


def _check_order(epochs: list[tuple[int, str]], path: Path) -> None:
    """They may count from 0 or from 1."""
    first = int(bool(epochs) and epochs[0][1] != "0")
    for expected, (line, epoch) in enumerate(epochs, first):
        if epoch != str(expected):
            raise BadInput(f"{path.name}: line {line} must be epoch {expected}, not {epoch[:40]!r}")


def _from_column(words: list[tuple[int, str]], path: Path, four: str | None) -> Hypnogram:
    codes, stages = _codes((_plain(word) for _, word in words), path, four), {}
    for epoch, (line, word) in enumerate(words):
        if not word:
            raise BadInput(f"{path.name}: line {line} is empty. Write ? for an unscored epoch")
        if stage := _stage(_plain(word), codes):
            stages[epoch] = stage
        elif not _UNSCORED.fullmatch(_plain(word)):
            raise BadInput(f"{path.name}: line {line} must be a sleep stage, not {word[:40]!r}")
    return stages
