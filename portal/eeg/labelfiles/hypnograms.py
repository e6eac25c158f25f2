"""Hypnograms as files: a stage on each line, or any label file that holds stages."""

import re
from itertools import dropwhile
from pathlib import Path

from portal.eeg import hypnogram
from portal.eeg.errors import BadInput, reading
from portal.eeg.header import Header
from portal.eeg.hypnogram import Hypnogram
from portal.eeg.labelfiles.reading import preview_label_file
from portal.eeg.labelfiles.rows import LabelRow, to_marks
from portal.eeg.labelfiles.words import guess_kind
from portal.eeg.text import decode

MOST_BYTES = 1 << 20
CODES = {"0": "W", "1": "N1", "2": "N2", "3": "N3", "5": "R", "r": "R"}
CODES |= {"s0": "W", "s1": "N1", "s2": "N2", "s3": "N3", "s4": "N3"}
FOURS = ("N3", "R")
"""What a 4 may mean: Rechtschaffen and Kales's stage 4, or REM where there are five stages."""
_UNSCORED = re.compile(
    r"(sleep )?(stage )?(\?|-[12]|[6-9]|u|uns\w*|mt?|movement( time)?|art\w*|n/?a)?"
)
_PADDING = ' \t"\x1a\xa0'
_TIMES = re.compile(r"onset|start|time|begin|dur|sec")
_HEADING = re.compile(r"(sleep[ _]?)?stages?|hypno(gram)?|score")


def read_hypnogram(path: Path, header: Header, four: str | None = None) -> Hypnogram:
    """`four` is one of FOURS, and is needed only where the file leaves it open."""
    with reading(path), path.open("rb") as file:
        head = file.read(MOST_BYTES + 1)
    words = _column(decode(head), path) if len(head) <= MOST_BYTES else None
    if words is None:
        stages = hypnogram.from_marks(to_marks(_inside(path, header)))
    else:
        stages = _from_column(words, path, four)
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


def _inside(path: Path, header: Header) -> list[LabelRow]:
    labels = preview_label_file(path, header)
    if late := hypnogram.from_marks(to_marks(labels.outside)):
        raise BadInput(
            f"{path.name}: it has a stage at {max(late) * hypnogram.EPOCH_S:g} s, outside the "
            f"recording's {header.duration_s:g} s"
        )
    return list(labels.rows)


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
        if any(len(cells) > 1 or re.search(r"\d +\w", cells[0]) for _, cells in rows):
            return None
        return [(number, _whole(cells[0])) for number, cells in rows]
    cells_of = [(number, dict(enumerate(map(_whole, cells)))) for number, cells in rows[1:]]
    if "epoch" in headings:
        _check_order([(n, cells.get(headings.index("epoch"), "")) for n, cells in cells_of], path)
    return [(number, cells.get(column, "")) for number, cells in cells_of]


def _whole(word: str) -> str:
    return re.sub(r"(?<=\d)\.0+$", "", word)


def _check_order(epochs: list[tuple[int, str]], path: Path) -> None:
    """They may count from 0 or from 1."""
    first = int(bool(epochs) and epochs[0][1] != "0")
    for expected, (line, epoch) in enumerate(epochs, first):
        if epoch != str(expected):
            raise BadInput(f"{path.name}: line {line} must be epoch {expected}, not {epoch[:40]!r}")


def _from_column(words: list[tuple[int, str]], path: Path, four: str | None) -> Hypnogram:
    present = {word for _, word in words}
    if "4" in present and not four and not present & {"5", "r", "rem"}:
        raise BadInput(f"{path.name}: say whether its 4 means N3 or REM")
    codes, stages = CODES | {"4": four or "N3"}, {}
    for epoch, (line, word) in enumerate(words):
        if not word:
            raise BadInput(f"{path.name}: line {line} is empty. Write ? for an unscored epoch")
        stage = f"sleep_{codes[word]}" if word in codes else guess_kind(word)
        if stage in hypnogram.STAGES:
            stages[epoch] = str(stage)
        elif not _UNSCORED.fullmatch(word):
            raise BadInput(f"{path.name}: line {line} must be a sleep stage, not {word[:40]!r}")
    return stages
