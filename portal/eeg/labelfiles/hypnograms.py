"""Hypnograms as files: a stage on each line, or any label file that holds stages."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import dropwhile, pairwise
from pathlib import Path

from portal.eeg import hypnogram
from portal.eeg.errors import BadInput, reading
from portal.eeg.header import Header
from portal.eeg.hypnogram import EPOCH_S, STAGES, Hypnogram
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles.reading import preview_label_file
from portal.eeg.labelfiles.rows import LabelRow
from portal.eeg.labelfiles.words import guess_kind
from portal.eeg.text import decode

MOST_BYTES = 1 << 20
CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "5": "R", "r": "R"}
CODES |= {"s0": "W", "s1": "N1", "s2": "N2", "s3": "N3", "s4": "N3"}
CODES |= {"wk": "W", "rem": "R", "sws": "N3"}
FOURS = ("N3", "R")
"""What a 4 may mean: Rechtschaffen and Kales's stage 4, or REM where there are five stages."""
_UNSCORED = re.compile(r"(\?|-[12]|[6-9]|u|uns\w*|mt?|movement( time)?|art\w*|n/?a|nan)?")
_FILLERS = re.compile(r"^(sleep[ _-]?)?(stage[ _]?)?(- )?| sleep$")
_PADDING = ' \t"\x1a\xa0'
_TIMES = re.compile(r"onset|start|time|begin|dur|sec")
_HEADING = re.compile(r"(sleep[ _]?)?stages?|hypno(gram)?|score")
_EPOCH = re.compile(r"epochs?[\W_]*(n[or]|num(ber)?|id|index)?\W*")


def read_hypnogram(path: Path, header: Header, four: str | None = None) -> Hypnogram:
    """`four` is one of FOURS, and is needed only where the file leaves it open."""
    with reading(path), path.open("rb") as file:
        head = file.read(MOST_BYTES + 1)
    words = _column(decode(head), path) if len(head) <= MOST_BYTES else None
    stages = _from_times(path, header, four) if words is None else _from_column(words, path, four)
    epochs = hypnogram.count(header.duration_s)
    # A scorer's last epoch may be one that is less than half recorded.
    if stages and max(stages) > epochs:
        raise BadInput(
            f"{path.name}: it has {max(stages) + 1} epochs of 30 s, and the recording {epochs}"
        )
    if not (stages := {epoch: stage for epoch, stage in stages.items() if epoch < epochs}):
        raise BadInput(f"{path.name}: it holds no sleep stage")
    return stages


def write_hypnogram(stages: Hypnogram, epochs: int) -> bytes:
    """A line for each epoch: W, N1, N2, N3, R, or ? if unscored."""
    lines = (stages.get(epoch, "?").removeprefix("sleep_") for epoch in range(epochs))
    return "".join(f"{line}\n" for line in lines).encode()


def _from_times(path: Path, header: Header, four: str | None) -> Hypnogram:
    labels = preview_label_file(path, header)
    rows, outside = _scorings(labels.rows), _scorings(labels.outside)
    codes = _codes((row.word for row in (*rows, *outside)), path, four)
    if late := [row.onset for row in outside if _stage(row.word, codes)]:
        raise BadInput(
            f"{path.name}: it has a stage at {max(late):g} s, outside the "
            f"recording's {header.duration_s:g} s"
        )
    staged = ((row, _stage(row.word, codes)) for row in _lasting(rows))
    return hypnogram.from_marks(Mark(r.onset, r.duration, stage) for r, stage in staged if stage)


def _scorings(rows: Sequence[LabelRow]) -> list[LabelRow]:
    """The rows that give a stage or say that there is none.

    Among other events, a brief one with a bare number or letter is a trigger.
    """
    codes = CODES | {"4": "N3"}
    plain = {word: _plain(word) for word in {row.word for row in rows}}
    scoring = {
        word for word, one in plain.items() if _stage(one, codes) or _UNSCORED.fullmatch(one)
    }
    known = [row for row in rows if row.word in scoring]
    alone = len(known) == len(rows) and not any(row.duration for row in rows)
    return [
        replace(row, word=plain[row.word])
        for row in known
        if not row.rejected
        if alone or row.duration >= EPOCH_S / 2 or not re.fullmatch(r"[-sS]? ?\d|[rR]", row.word)
    ]


def _lasting(rows: list[LabelRow]) -> list[LabelRow]:
    """Where a file only lists the changes of stage, each lasts until the next."""
    if any(row.duration for row in rows) or any(a.word == b.word for a, b in pairwise(rows)):
        return rows
    return [replace(a, duration=b.onset - a.onset) for a, b in pairwise(rows)] + rows[-1:]


def _column(text: str, path: Path) -> list[tuple[int, str]] | None:
    """Each epoch's line number and word. None for a file that places its stages by their times."""
    numbered = enumerate(text.casefold().rstrip(_PADDING + "\n,;").split("\n"), 1)
    rows = [
        (number, [cell.strip(_PADDING) for cell in re.split(r"[\t,;|]", line.rstrip(" \t,;"))])
        for number, line in numbered
        if not line.startswith(("#", "sep="))
    ]
    rows = list(dropwhile(lambda row: not any(row[1]), rows))
    headings = rows[0][1] if rows else []
    column = next((at for at, name in enumerate(headings) if _HEADING.fullmatch(name)), None)
    if "\0" in text or any(map(_TIMES.search, headings)):
        return None
    if column is None:
        if _is_numbered([cells for _, cells in rows]):
            return [(number, _whole(" ".join(cells).split(None, 1)[1])) for number, cells in rows]
        if any(len(cells) > 1 or re.search(r"\d +\w", cells[0]) for _, cells in rows):
            return None
        return [(number, _whole(cells[0])) for number, cells in rows]
    counters = [at for at, name in enumerate(headings) if _EPOCH.fullmatch(name)]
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
