"""Text with one long line per channel."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TextIO

import numpy as np

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.readers.frames import Frames
from portal.eeg.signals import Floats
from portal.eeg.text import open_text

PIECE = 2**18


def spool_lines(path: Path, width: int, skip: tuple[int, int], resources: ExitStack) -> Frames:
    """The values of `width` lines, after `skip` lines at the top and columns at the left."""
    counts: list[int] = []

    def values(file: TextIO) -> Iterator[Floats]:
        for line, column, words in _words(file):
            words = words[max(skip[1] - column, 0) :] if line >= skip[0] else []
            try:
                numbers = np.array([word.replace(",", ".") for word in words], float)
            except ValueError as error:
                raise BadInput(f"{path.name}, line {line + 1}: {str(error)[:80]}") from error
            if words:
                counts.extend([0] * (column <= skip[1]))
                counts[-1] += len(words)
                limits.CHANNELS.check(path, len(counts))
                yield numbers

    with open_text(path) as file:
        frames = Frames.spooled(values(file), 1, resources)
    if len(counts) != width or len(set(counts)) != 1:
        raise BadInput(f"{path.name}: it must hold {width} lines with equally many values")
    return replace(frames, width=width, count=counts[0], by_channel=True)


def _words(file: TextIO) -> Iterator[tuple[int, int, list[str]]]:
    """Pieces of lines of any length: the line's index, the first word's index, and the words."""
    line, column, rest = 0, 0, ""
    while piece := file.readline(PIECE):
        words = (rest + piece).split()
        goes_on = len(piece) == PIECE and not piece[-1].isspace() and len(words) > 1
        rest = words.pop() if goes_on else ""
        yield line, column, words
        line, column = (line + 1, 0) if piece.endswith("\n") else (line, column + len(words))
    yield line, column, rest.split()
