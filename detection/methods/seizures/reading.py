"""One recording as the network reads it: each second, from before it and from after it."""

import math
from collections.abc import Mapping

import numpy as np

from detection.methods.apen.blocks import BLOCK_S
from detection.methods.apen.measured import Measured, blocks_of
from detection.methods.interface import Skip
from detection.methods.seizures import network
from detection.methods.seizures.inputs import CONTEXT_S, background_of, epochs_of, inputs_of
from detection.methods.seizures.measures import Singles, measure
from portal.eeg import spans
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

BACKGROUND_BLOCKS = 5
"""On each side. A seizure may fill seven tenths of these minutes and leave the background clean."""


class Reading:
    """Each method takes a range of seconds, which may lie outside the recording."""

    def __init__(self, signals: Signals, weights: Mapping[str, Singles]) -> None:
        self.measured = Measured(signals, measure)
        self._weights = weights
        self._odds: dict[int, Singles] = {}

    def log_odds(self, seconds: range) -> Floats:
        """Of each second being in a seizure. NaN where there is no usable EEG."""
        blocks = blocks_of(seconds)
        self.measured.prepare(blocks_of(seconds, BACKGROUND_BLOCKS))
        for block in blocks:
            if block not in self._odds:
                both = [network.log_odds(self._weights, way) for way in self.inputs(block)]
                self._odds[block] = np.mean(both, axis=0)
        joined = np.concatenate([self._odds[block] for block in blocks], dtype=np.float64)
        return joined[seconds.start % BLOCK_S :][: len(seconds)]

    def skips(self, chunk: Span) -> list[Skip]:
        """What could not be analysed in `chunk`."""
        seconds = range(math.floor(chunk[0]), math.ceil(chunk[1]))
        whole = np.isfinite(self.measured.during(seconds)[..., 0]).any(axis=1)
        unjudged = spans.runs(whole & np.isnan(self.log_odds(seconds)))
        alone = spans.intersect([(seconds[0] + a, seconds[0] + b) for a, b in unjudged], [chunk])
        reason = "too little EEG to tell its background"
        return [*self.measured.skips(chunk), *(Skip(*span, "", reason) for span in alone)]

    def background(self, second: int) -> Singles:
        return background_of(epochs_of(self.measured.around(second // BLOCK_S, BACKGROUND_BLOCKS)))

    def inputs(self, block: int) -> list[Singles]:
        """Read forwards and backwards, so that neither onset nor end lags."""
        first, channels = block * BLOCK_S, self.measured.channels
        measures = self.measured.during(range(first - CONTEXT_S, first + BLOCK_S + CONTEXT_S))
        background = self.background(first)
        forwards = inputs_of(measures[:-CONTEXT_S], background, channels)
        backwards = inputs_of(measures[CONTEXT_S:][::-1], background, channels)
        return [forwards[CONTEXT_S:], backwards[CONTEXT_S:][::-1]]
