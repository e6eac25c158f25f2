"""The classifier's inputs: for each second, ApEn and band powers pooled over the channels."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from detection.methods.apen.blocks import (
    BANDS_HZ,
    BLOCK_S,
    FILTER,
    ORDER,
    RATE_HZ,
    TOLERANCE_SD,
    WINDOW_S,
    entropy_and_power,
)
from detection.methods.apen.measured import Measured, blocks_of
from detection.methods.interface import Skip
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals

BACKGROUND_BLOCKS = 3
"""On each side. A seizure must fill under three quarters of these minutes to stand out."""
BACKGROUND_QUANTILE = 0.25
CEILING = 1.25
"""On a band's rise, in powers of ten, so that one huge artifact counts no more than a seizure."""
POOLED_SHARE = 0.4
"""Of the channels, strongest first: enough to outvote an electrode, few enough for one side."""
STEADY_S = 5
"""Each channel's rise is a median over this, so that artifacts here and there do not add up."""
NEAR_EYES = ("Fp", "AF")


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
        "steady_s": STEADY_S,
        "near_eyes": list(NEAR_EYES),
    }


class Features:
    """One recording's inputs. Each method takes a range of seconds, which may lie outside it."""

    def __init__(self, signals: Signals) -> None:
        self.measured = Measured(signals, entropy_and_power)
        self.channels = self.measured.channels

    def inputs(self, seconds: range, relative: bool) -> Floats:
        """Shaped (seconds, 1 + bands): ApEn, then the band powers, pooled over channels."""
        power = self.power(seconds, relative)
        pooled = mean_of_top(np.minimum(power, CEILING) if relative else power, POOLED_SHARE)
        entropy = self.measured.during(seconds)[..., 0]
        return np.column_stack([mean_of_top(entropy, 1.0), pooled])

    def power(self, seconds: range, relative: bool) -> Floats:
        """Shaped (seconds, channels, bands): log10 of µV², or of the ratio to the background."""
        if not relative:
            return self.measured.during(seconds)[..., 1:]
        half = STEADY_S // 2
        rise = self._rise(range(seconds.start - half, seconds.stop + half))
        # Unusable windows count as background. A gap spoils two at least, so this spans none.
        steady = np.median(sliding_window_view(np.nan_to_num(rise), STEADY_S, axis=0), axis=-1)
        return self._without_eyes(np.where(np.isnan(rise[half:][: len(seconds)]), np.nan, steady))

    def skips(self, seconds: range) -> list[Skip]:
        """What could not be analysed in `seconds`."""
        return self.measured.skips((seconds.start, seconds.stop))

    def _rise(self, seconds: range) -> Floats:
        self.measured.prepare(blocks_of(seconds, BACKGROUND_BLOCKS))
        backgrounds = np.array([self._background(block) for block in blocks_of(seconds)])
        which = np.array(seconds) // BLOCK_S - seconds.start // BLOCK_S
        rise: Floats = self.measured.during(seconds)[..., 1:] - backgrounds[which]
        return rise

    def _without_eyes(self, power: Floats) -> Floats:
        """Blank the channels that blinks rule, in windows where most usable ones are others."""
        near = near_eyes(self.channels)
        usable = np.isfinite(power[:, :, 0])
        spare = usable[:, ~near].sum(axis=1) > usable[:, near].sum(axis=1)
        return np.where(np.outer(spare, near)[:, :, np.newaxis], np.nan, power)

    def _background(self, block: int) -> Floats:
        """Each channel's quiet level in each band, from the minutes before and after alike."""
        ordered = np.sort(self.measured.around(block, BACKGROUND_BLOCKS)[..., 1:], axis=0)
        rank = (np.isfinite(ordered).sum(axis=0) * BACKGROUND_QUANTILE).astype(np.intp)
        level: Floats = np.take_along_axis(ordered, rank[np.newaxis], axis=0)[0]
        return level


def mean_of_top(values: Floats, share: float) -> Floats:
    """The mean along axis 1 of the largest `share` of the values that are not NaN."""
    count = np.ceil(share * np.isfinite(values).sum(axis=1, keepdims=True)).astype(np.intp)
    sums = np.cumsum(-np.sort(-values, axis=1), axis=1)
    # With nothing usable this picks the last sum, which is NaN.
    mean: Floats = np.take_along_axis(sums, count - 1, axis=1) / np.maximum(count, 1)
    return mean[:, 0]


def near_eyes(channels: Sequence[Channel]) -> NDArray[np.bool_]:
    inputs = [(channel.electrode or "", channel.reference or "") for channel in channels]
    return np.array([any(name.startswith(NEAR_EYES) for name in pair) for pair in inputs])
