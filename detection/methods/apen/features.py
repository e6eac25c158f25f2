"""The classifier's inputs: for each second, ApEn and the candidate band powers.

Window `i` stands for second `i` of the recording and is centred on it. Everything is computed in
blocks on a fixed grid, so a value is the same to the last bit whichever span was asked for.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detection.methods.apen.entropy import approximate_entropy
from detection.methods.interface import Skip
from detection.methods.prepare import Eeg, eeg_channels, read_eeg
from detection.methods.threads import thread_map
from portal.eeg import spans
from portal.eeg.filters import Band
from portal.eeg.signals import Floats, Signals

RATE_HZ = 100
WINDOW_S = 2
FILTER = Band(0.5, 35.0, (50.0, 60.0))
ORDER = 2
TOLERANCE_SD = 0.2
BANDS_HZ = ((1, 3), (3, 6), (6, 9), (9, 13), (13, 20), (20, 35))
BLOCK_S = 60
BACKGROUND_BLOCKS = 3
"""On each side. A seizure must fill under three quarters of these minutes to stand out."""
BACKGROUND_QUANTILE = 0.25
CEILING = 1.25
"""On a band's rise, in powers of ten, so that one huge artifact counts no more than a seizure."""
POOLED_SHARE = 0.5
"""Of the channels, strongest first: enough to outvote an electrode, few enough for one side."""

_FEWEST_TO_REFERENCE = 4
_BLOCKS_KEPT = 64


def description() -> dict[str, Any]:
    """What a model's weights depend on, as JSON."""
    return {
        "rate_hz": RATE_HZ,
        "window_s": WINDOW_S,
        "filter_hz": [FILTER.low_hz, FILTER.high_hz],
        "order": ORDER,
        "tolerance_sd": TOLERANCE_SD,
        "bands_hz": [list(band) for band in BANDS_HZ],
        "background_s": (2 * BACKGROUND_BLOCKS + 1) * BLOCK_S,
        "background_quantile": BACKGROUND_QUANTILE,
        "ceiling": CEILING,
        "pooled_share": POOLED_SHARE,
    }


@dataclass(frozen=True)
class _Block:
    """Arrays are (seconds, channels, ...), NaN where a window is not whole."""

    entropy: Floats
    power: Floats
    has_samples: Floats
    skips: list[Skip]


class Features:
    """One recording's inputs. Each method takes a range of seconds, which may lie outside it."""

    def __init__(self, signals: Signals) -> None:
        self.channels = [signals.header.channels[index] for index in eeg_channels(signals)]
        self._signals = signals
        self._blocks: dict[int, _Block] = {}

    def inputs(self, seconds: range, relative: bool) -> Floats:
        """Shaped (seconds, 1 + bands): ApEn, then the band powers, pooled over channels."""
        power = self.power(seconds, relative)
        pooled = _mean_of_top(np.minimum(power, CEILING) if relative else power, POOLED_SHARE)
        return np.column_stack([_mean_of_top(self._gather("entropy", seconds), 1.0), pooled])

    def power(self, seconds: range, relative: bool) -> Floats:
        """Shaped (seconds, channels, bands): log10 of µV², or of the ratio to the background."""
        if not relative:
            return self._gather("power", seconds)
        self._load(_blocks_of(seconds, BACKGROUND_BLOCKS))
        backgrounds = np.array([self._background(block) for block in _blocks_of(seconds)])
        which = np.array(seconds) // BLOCK_S - seconds.start // BLOCK_S
        rise: Floats = self._gather("power", seconds) - backgrounds[which]
        return rise

    def skips(self, seconds: range) -> list[Skip]:
        """What could not be analysed in `seconds`, and perhaps around them."""
        around = range(seconds.start - WINDOW_S, seconds.stop + WINDOW_S)
        whole = np.isfinite(self._gather("entropy", around)).any(axis=1)
        near_whole = sliding_window_view(whole, 2 * WINDOW_S + 1).any(axis=1)
        scraps = spans.runs((self._gather("has_samples", seconds) > 0) & ~near_whole)
        first, reason = seconds.start, f"no unbroken {WINDOW_S} s of EEG"
        return [
            *(skip for block in _blocks_of(seconds) for skip in self._blocks[block].skips),
            *(Skip(first + low, first + high, "", reason) for low, high in scraps),
        ]

    def _background(self, block: int) -> Floats:
        """Each channel's quiet level in each band, from the minutes before and after alike."""
        around = range(block - BACKGROUND_BLOCKS, block + BACKGROUND_BLOCKS + 1)
        ordered = np.sort(np.concatenate([self._blocks[index].power for index in around]), axis=0)
        rank = (np.isfinite(ordered).sum(axis=0) * BACKGROUND_QUANTILE).astype(np.intp)
        level: Floats = np.take_along_axis(ordered, rank[np.newaxis], axis=0)[0]
        return level

    def _gather(self, name: str, seconds: range) -> Floats:
        blocks = _blocks_of(seconds)
        self._load(blocks)
        joined: Floats = np.concatenate([getattr(self._blocks[block], name) for block in blocks])
        return joined[seconds.start % BLOCK_S :][: len(seconds)]

    def _load(self, blocks: range) -> None:
        missing = [block for block in blocks if block not in self._blocks]
        if missing:
            kept = range(blocks.start - _BLOCKS_KEPT, blocks.stop + _BLOCKS_KEPT)
            self._blocks = {index: block for index, block in self._blocks.items() if index in kept}
            self._blocks.update(zip(missing, thread_map(self._measure, missing), strict=True))

    def _measure(self, block: int) -> _Block:
        span = (block * BLOCK_S, (block + 1) * BLOCK_S)
        header = self._signals.header
        if not spans.intersect([span], header.recorded):
            shape = (BLOCK_S, len(self.channels))
            gaps = [Skip(*gap, "", "gap") for gap in spans.intersect([span], header.gaps_s)]
            power = np.full((*shape, len(BANDS_HZ)), np.nan)
            return _Block(np.full(shape, np.nan), power, np.zeros(BLOCK_S), gaps)
        overhang = (WINDOW_S - 1) / 2
        eeg = read_eeg(self._signals, span[0] - overhang, span[1] + overhang, RATE_HZ, FILTER)
        windows = sliding_window_view(_rereference(eeg), WINDOW_S * RATE_HZ, axis=1)[:, ::RATE_HZ]
        power = np.stack([band_powers(channel) for channel in windows], axis=1)
        entropy = np.column_stack([approximate_entropy(c, ORDER, TOLERANCE_SD) for c in windows])
        entropy[np.isnan(power).any(axis=2)] = np.nan
        centres = eeg.values[:, WINDOW_S * RATE_HZ // 2 :: RATE_HZ][:, :BLOCK_S]
        return _Block(entropy, power, np.isfinite(centres).sum(axis=0), eeg.skips_in(span))


def band_powers(windows: Floats) -> Floats:
    """log10 of the mean square in each band, from (windows, samples) to (windows, bands)."""
    size = windows.shape[1]
    taper = np.hanning(size + 1)[:-1]
    spectrum = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)
    density = 2 * np.abs(spectrum) ** 2 / (size * np.sum(taper**2))
    bins = [slice(low * size // RATE_HZ, high * size // RATE_HZ) for low, high in BANDS_HZ]
    power = np.column_stack([density[:, band].sum(axis=1) for band in bins])
    logs: Floats = np.log10(np.where((power > 0).all(axis=1, keepdims=True), power, np.nan))
    return logs


def _rereference(eeg: Eeg) -> Floats:
    """Refer referential channels to their median, which unlike a mean spreads no bad electrode."""
    referential = [row for row, channel in enumerate(eeg.channels) if channel.reference is None]
    if len(referential) < _FEWEST_TO_REFERENCE:
        return eeg.values
    ordered = np.sort(eeg.values[referential], axis=0)
    live = np.isfinite(ordered).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([(live - 1) // 2, live // 2]), axis=0)
    # Copies of one signal would cancel to nothing, and then pass for a quiet recording.
    distinct = (live >= _FEWEST_TO_REFERENCE) & (middle[0] > ordered[0])
    values = eeg.values.copy()
    values[referential] -= np.where(distinct, middle.mean(axis=0), 0)
    return values


def _mean_of_top(values: Floats, share: float) -> Floats:
    """The mean along axis 1 of the largest `share` of the values that are not NaN."""
    count = np.ceil(share * np.isfinite(values).sum(axis=1, keepdims=True)).astype(np.intp)
    sums = np.cumsum(-np.sort(-values, axis=1), axis=1)
    # With nothing usable this picks the last sum, which is NaN.
    mean: Floats = np.take_along_axis(sums, count - 1, axis=1) / np.maximum(count, 1)
    return mean[:, 0]


def _blocks_of(seconds: range, beyond: int = 0) -> range:
    return range(seconds.start // BLOCK_S - beyond, (seconds.stop - 1) // BLOCK_S + 1 + beyond)
