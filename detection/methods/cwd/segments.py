"""Segments of 1,024 samples, each with its distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter1d

from detection.methods.cwd import distribution
from detection.methods.cwd.distribution import RATE_HZ, STEP, Singles
from detection.methods.prepare import Eeg, read_eeg
from detection.methods.referencing import midmean
from portal.eeg.filters import Band
from portal.eeg.signals import Floats, Signals

BAND = Band(7.0, 60.0, (50.0, 60.0))
SAMPLES = 1024
SEGMENT_S = SAMPLES / RATE_HZ
INSTANT_S = STEP / RATE_HZ
# The analytic signal is wrong at a segment's ends, so each answers only for its middle, its core.
HOP_S = 3.0
LEAD_S = (SEGMENT_S - HOP_S) / 2
CORE = slice(round(LEAD_S / INSTANT_S), round((LEAD_S + HOP_S) / INSTANT_S))


@dataclass(frozen=True)
class Segment:
    """Every array has the channels as its first axis.

    Attributes:
        traces: (channels, SAMPLES), NaN where unusable.
        planes: (channels, instants, rows): the distribution, with its negative values set to zero.
        usable: (channels, instants): where the distribution rests on real samples alone.
    """

    start: float
    traces: Floats
    planes: Singles
    usable: NDArray[np.bool_]


def read(signals: Signals, start: float, stop: float) -> Eeg:
    """Filtered, and referred to the middle of the channels where there are enough of them."""
    eeg = read_eeg(signals, start, stop, RATE_HZ, BAND)
    rows = [row for row, channel in enumerate(eeg.channels) if not channel.reference]
    eeg.values[rows] -= midmean(eeg.values[rows])
    return eeg


def cut(eeg: Eeg, start: float, svd: bool) -> Segment:
    first = round((start - eeg.start) * RATE_HZ)
    traces = eeg.values[:, first : first + SAMPLES]
    known = np.isfinite(traces)
    planes = distribution.choi_williams(np.where(known, traces, 0.0))
    if svd:
        planes = distribution.rebuilt(planes)
    reach = distribution.LAGS + distribution.SPREAD
    usable = known if known.all() else minimum_filter1d(known, 2 * reach + 1, axis=1)
    return Segment(start, traces, np.maximum(planes, 0), usable[:, ::STEP])
