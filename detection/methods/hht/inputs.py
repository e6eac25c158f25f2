"""What the network is given for each channel and 60 ms block of a window."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from detection.methods.hht import waveform
from detection.methods.hht.head import SITES, head_of
from detection.methods.hht.spectrum import ROWS, TOP_HZ, Singles, block_spectra
from detection.methods.hht.windows import BLOCK, BLOCKS, RATE_HZ, SAMPLES, Window
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

VERSION = 1
"""Raise it whenever an input changes its meaning: models made for another are refused."""

_WIDTHS = {
    "spectrum": ROWS,
    "shape": waveform.SHAPE,
    "size": waveform.SIZE,
    "field": waveform.FIELD + 1,
    "map": len(SITES),
    "place": len(SITES),
    "microvolts": 1,
}
COUNT = sum(_WIDTHS.values())
GROUPS = {
    name: slice(int(stop) - width, int(stop))
    for (name, width), stop in zip(_WIDTHS.items(), np.cumsum([*_WIDTHS.values()]), strict=True)
}
# The sharp part of a trace is the difference of two Gaussian means, about 4 to 27 Hz.
SMOOTH_SAMPLES = 1.3
SLOW_SAMPLES = 10.0
ENERGY_FROM_HZ = 5.0
# Rounding errors, all that is left of identical channels once re-referenced, are not waves.
QUIETEST_UV = 1e-4
USUAL_HEIGHT_UV = 30.0


@dataclass(frozen=True)
class Blocks:
    """The blocks of one window. Every array starts with the axes (channels, BLOCKS).

    Attributes:
        inputs: COUNT values for each, from −1 to +1.
        usable: False in gaps and in flat or missing stretches.
        times: Of each block's peak, in seconds from the start of the recording.
        heights: Of its sharp part, signed, in µV.
        sizes: Its height in SDs of the background.
        energy: The Hilbert spectrum's above 5 Hz.
    """

    channels: tuple[Channel, ...]
    inputs: Singles
    usable: NDArray[np.bool_]
    times: Floats
    heights: Singles
    sizes: Singles
    energy: Singles


def measure(window: Window, engine: str = "numba") -> Blocks:
    """Turn a window that has at least one channel into the network's inputs."""
    runs = window.all_runs()
    parts = _Parts(window, runs)
    inputs = np.zeros((len(window.channels), BLOCKS, COUNT), np.float32)
    peaks = np.zeros(inputs.shape[:2], np.int64)
    usable = np.zeros(peaks.shape, np.bool_)
    for row, first, last in runs:
        whole = slice(-(-first // BLOCK), last // BLOCK)
        usable[row, whole] = True
        peaks[row, whole] = parts.describe(row, slice(first, last), whole, inputs[row, whole])
    spectrum = block_spectra(window, engine)
    background = np.sqrt(parts.own * parts.shared)[:, np.newaxis]
    # Against the background, not the window's maximum, which would invent a peak in quiet EEG.
    level = spectrum / (BLOCK * background[..., np.newaxis])
    inputs[..., GROUPS["spectrum"]] = level / (1 + level)
    inputs[..., GROUPS["field"].stop - 1] = parts.head.bipolar[:, np.newaxis]
    inputs[..., GROUPS["place"]] = parts.head.place[:, np.newaxis]
    heights = np.take_along_axis(parts.sharp, peaks, axis=1) * usable
    # False detections are mostly small waves that stand out only because all else is quiet.
    absolute = np.abs(heights) / USUAL_HEIGHT_UV
    inputs[..., GROUPS["microvolts"].start] = (absolute - 1) / (absolute + 1)
    energy = level[..., round(ENERGY_FROM_HZ / TOP_HZ * ROWS) :].sum(axis=2) ** 2
    times = window.start + peaks / RATE_HZ
    sizes = np.abs(heights) / background
    return Blocks(window.channels, inputs, usable, times, heights, sizes, energy)


class _Parts:
    """A window's traces split by speed, zero where unusable, and the level of their background."""

    def __init__(self, window: Window, runs: list[tuple[int, int, int]]) -> None:
        self.head = head_of(window.channels)
        count = len(window.channels)
        self.smooth, self.slow, self.fast = np.zeros((3, count, SAMPLES), np.float32)
        known = np.zeros((count, SAMPLES), np.bool_)
        for row, first, last in runs:
            trace = window.traces[row, first:last].astype(np.float32)
            self.smooth[row, first:last] = waveform.blur(trace, SMOOTH_SAMPLES)
            self.slow[row, first:last] = waveform.blur(trace, SLOW_SAMPLES)
            self.fast[row, first:last] = trace - self.smooth[row, first:last]
            known[row, first:last] = True
        self.sharp = self.smooth - self.slow
        # The median size of Gaussian noise is 0.6745 of its SD, and discharges hardly move it.
        ordered = np.sort(np.where(known, np.abs(self.sharp), np.inf), axis=1)
        medians = ordered[np.arange(count), known.sum(axis=1) // 2]
        self.own = np.maximum(medians / 0.6745, QUIETEST_UV)
        self.shared = float(np.median(self.own))

    def describe(self, row: int, run: slice, blocks: slice, out: Singles) -> NDArray[np.int64]:
        """Fill in the blocks of one unbroken run, from that run alone, and give their peaks."""
        peaks = np.zeros(len(out), np.int64)
        sharp = self.sharp[row, run]
        waveform.find_peaks(sharp, blocks.start * BLOCK - run.start, BLOCK, peaks)
        shape, size, field, sites = (out[:, GROUPS[n]] for n in ("shape", "size", "field", "map"))
        waveform.describe_shapes(self.smooth[row, run], self.slow[row, run], peaks, shape)
        own = float(self.own[row])
        waveform.describe_sizes(sharp, self.fast[row, run], peaks, own, self.shared, size)
        everyone = np.ascontiguousarray(self.sharp[:, run])
        around, to_sites = self.head.around[row], self.head.to_sites
        waveform.describe_fields(everyone, row, peaks, around, to_sites, field, sites)
        return peaks + int(run.start)
