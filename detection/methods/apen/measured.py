"""A recording's windows, measured a block of seconds at a time as they are asked for.

Window `i` stands for second `i` of the recording and is centred on it. Blocks lie on a fixed grid,
so a value is the same to the last bit whichever span was asked for.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from detection.methods.apen.blocks import (
    BLOCK_S,
    FILTER,
    RATE_HZ,
    WINDOW_S,
    rereference,
    windows_of,
)
from detection.methods.interface import Skip
from detection.methods.prepare import eeg_channels, gaps_in, read_eeg
from detection.methods.running import join_skips
from detection.methods.threads import thread_map
from portal.eeg import spans
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

Number = TypeVar("Number", np.float32, np.float64)

_BLOCKS_KEPT = 64


@dataclass(frozen=True)
class _Block(Generic[Number]):
    """`has_samples` is how many channels are usable in the middle of each second."""

    measures: NDArray[Number]
    has_samples: Floats
    skips: list[Skip]


class Measured(Generic[Number]):
    """`measure` turns (channels, windows, samples) into (windows, channels, measures).

    It gives NaN where a window is not whole. Ranges of seconds may lie outside the recording.
    """

    def __init__(self, signals: Signals, measure: Callable[[Floats], NDArray[Number]]) -> None:
        self.channels = [signals.header.channels[index] for index in eeg_channels(signals)]
        self._signals = signals
        self._measure: Callable[[Floats], NDArray[Number]] = measure
        self._blocks: dict[int, _Block[Number]] = {}
        one = measure(np.full((1, 1, WINDOW_S * RATE_HZ), np.nan))
        self._nothing: NDArray[Number] = np.tile(one, (BLOCK_S, len(self.channels), 1))

    def during(self, seconds: range) -> NDArray[Number]:
        joined = np.concatenate([block.measures for block in self._load(blocks_of(seconds))])
        return joined[seconds.start % BLOCK_S :][: len(seconds)]

    def around(self, block: int, reach: int) -> NDArray[Number]:
        """The measures of a block and of `reach` more on each side."""
        return self.during(range((block - reach) * BLOCK_S, (block + reach + 1) * BLOCK_S))

    def block(self, index: int) -> _Block[Number]:
        return self._load(range(index, index + 1))[0]

    def prepare(self, blocks: range) -> None:
        """Measure these at once, on all cores."""
        self._load(blocks)

    def skips(self, chunk: Span) -> list[Skip]:
        """What could not be analysed in `chunk`."""
        seconds = range(math.floor(chunk[0]), math.ceil(chunk[1]))
        found = [skip for block in self._load(blocks_of(seconds)) for skip in block.skips]
        return [
            replace(skip, start=max(skip.start, chunk[0]), stop=min(skip.stop, chunk[1]))
            for skip in join_skips(found + self._scraps(seconds))
            if skip.start < chunk[1] and skip.stop > chunk[0]
        ]

    def _scraps(self, seconds: range) -> list[Skip]:
        around = range(seconds.start - WINDOW_S, seconds.stop + WINDOW_S)
        whole = np.isfinite(self.during(around)[..., 0]).any(axis=1)
        near_whole = sliding_window_view(whole, 2 * WINDOW_S + 1).any(axis=1)
        sampled = np.concatenate([block.has_samples for block in self._load(blocks_of(seconds))])
        scraps = spans.runs(sampled[seconds.start % BLOCK_S :][: len(seconds)] * ~near_whole > 0)
        first, reason = seconds.start, f"no unbroken {WINDOW_S} s of EEG"
        return [Skip(first + low, first + high, "", reason) for low, high in scraps]

    def _load(self, blocks: range) -> list[_Block[Number]]:
        missing = [block for block in blocks if block not in self._blocks]
        if missing:
            kept = range(blocks.start - _BLOCKS_KEPT, blocks.stop + _BLOCKS_KEPT)
            self._blocks = {index: block for index, block in self._blocks.items() if index in kept}
            self._blocks.update(zip(missing, thread_map(self._read, missing), strict=True))
        return [self._blocks[block] for block in blocks]

    def _read(self, block: int) -> _Block[Number]:
        span = block * BLOCK_S, (block + 1) * BLOCK_S
        if not spans.intersect([span], self._signals.header.recorded):
            return _Block(self._nothing, np.zeros(BLOCK_S), gaps_in(self._signals, span))
        overhang = (WINDOW_S - 1) / 2
        eeg = read_eeg(self._signals, span[0] - overhang, span[1] + overhang, RATE_HZ, FILTER)
        measures = self._measure(windows_of(rereference(eeg.channels, eeg.values)))
        centres = eeg.values[:, WINDOW_S * RATE_HZ // 2 :: RATE_HZ][:, :BLOCK_S]
        return _Block(measures, np.isfinite(centres).sum(axis=0), eeg.skips_in(span))


def blocks_of(seconds: range, beyond: int = 0) -> range:
    return range(seconds.start // BLOCK_S - beyond, (seconds.stop - 1) // BLOCK_S + 1 + beyond)
