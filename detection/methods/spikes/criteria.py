"""The six IFCN criteria of an epileptiform discharge, measured on one wave.

The IFCN gives them in words, so the limits are ours. They inform the reader, and the score does
not depend on them.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from detection.methods.spikes import pages
from detection.methods.spikes.pages import RATE_HZ, Page, Singles
from portal.eeg.header import MICROVOLTS
from portal.eeg.signals import Signals

MS = 1000 / RATE_HZ
LONGEST_HALF = 20
PEAK_REACH = np.arange(-3, 4)
BACKGROUND = 256
SHARP_MS = (20, 200)
POINTED = 3.0
UNLIKE = 1.25
ASYMMETRIC = 1.25
AFTER_WAVE = 2.0
DISTURBED = 1.5
NEIGHBOUR_SHARE = 0.25

Verdict = tuple[bool, str]


@dataclass(frozen=True)
class Wave:
    """A peak at `sample` between the troughs `first` and `last`. `trace` has it pointing up."""

    page: Page
    row: int
    sample: int
    trace: Singles
    first: int
    last: int

    @classmethod
    def at(cls, page: Page, row: int, sample: int) -> Self:
        trace = page.traces[row] * np.sign(page.bands["sharp"][row, sample])
        rise, fall = (_half_wave(trace[sample::step][: LONGEST_HALF + 1]) for step in (-1, 1))
        return cls(page, row, sample, trace, sample - rise, sample + fall)

    @property
    def field(self) -> Singles:
        """Each channel's voltage at the peak, from the level around the wave."""
        around = self.page.traces[:, max(self.sample - 32, 0) : self.sample + 33]
        return np.asarray(self.page.traces[:, self.sample] - np.median(around, axis=1), np.float32)

    def evidence(self) -> dict[str, Any]:
        """A detection's "field" and "criteria"."""
        page = self.page
        voltages = zip(page.channels, self.field, page.usable[:, self.sample], strict=True)
        field = {c.label: round(float(value), 1) for c, value, usable in voltages if usable}
        return {"field": field, "criteria": self.criteria()}

    def criteria(self) -> list[dict[str, Any]]:
        verdicts = {
            "Pointed peak": self._pointed(),
            "Duration unlike the background": self._duration(),
            "Asymmetric": self._asymmetric(),
            "Slow after-wave": self._after_wave(),
            "Disturbed background": self._disturbed(),
            "Plausible field": self._plausible(),
        }
        return [
            {"name": name, "met": bool(met), "measured": measured}
            for name, (met, measured) in verdicts.items()
        ]

    def _level(self, band: str) -> float:
        return float(self.page.levels[band][self.row])

    def _size(self, value: float) -> str:
        known = self.page.channels[self.row].unit == MICROVOLTS
        return f"{value:.0f} {'µV' if known else 'units'}"

    def _pointed(self) -> Verdict:
        tip = self.page.bands["crisp"][self.row, self.sample - 1 : self.sample + 2]
        sharpness = float(np.abs(tip).max()) / self._level("crisp")
        width = (self.last - self.first) * MS
        height = self.trace[self.sample] - min(self.trace[self.first], self.trace[self.last])
        return (
            sharpness >= POINTED and SHARP_MS[0] <= width <= SHARP_MS[1],
            f"{self._size(height)}, {width:.0f} ms, {sharpness:.1f} times as sharp as usual",
        )

    def _duration(self) -> Verdict:
        near = slice(self.sample - BACKGROUND, self.sample + BACKGROUND)
        waves = self.page.bands["sharp"][self.row, near] + self.page.bands["blunt"][self.row, near]
        waves = waves[self.page.usable[self.row, near]]
        usual = 2 * MS * len(waves) / max(int(np.count_nonzero(np.diff(waves > 0))), 1)
        width = (self.last - self.first) * MS
        return (
            max(width / usual, usual / width) >= UNLIKE,
            f"{width:.0f} ms among waves of {usual:.0f} ms",
        )

    def _asymmetric(self) -> Verdict:
        rise, fall = (self.sample - self.first) * MS, (self.last - self.sample) * MS
        return (
            max(rise / fall, fall / rise) >= ASYMMETRIC,
            f"rises in {rise:.0f} ms and falls in {fall:.0f} ms",
        )

    def _after_wave(self) -> Verdict:
        sign = np.sign(self.page.bands["sharp"][self.row, self.sample])
        slow = sign * self.page.bands["slow"][self.row, self.last : self.last + 64]
        crest = 4 + int(slow[4:40].argmax())
        # It must both rise and fall: the recovery from a trough alone is no wave.
        height = max(float(slow[crest] - max(slow[:crest].min(), slow[crest:].min())), 0.0)
        times = height / self._level("slow")
        after = (self.last + crest - self.sample) * MS
        return (
            times >= AFTER_WAVE,
            f"{self._size(height)} at {after:.0f} ms, {times:.1f} times the slow background",
        )

    def _disturbed(self) -> Verdict:
        before = self.trace[self.first - 192 : self.first - 16]
        before = before[self.page.usable[self.row, self.first - 192 : self.first - 16]]
        usual = max(float(before.std()), 1e-3) if len(before) >= 32 else self._level("blunt")
        change = float(self.trace[self.last : self.last + 64].std()) / usual
        return (
            not 1 / DISTURBED < change < DISTURBED,
            f"the next half second is {change:.1f} times as high as the EEG before",
        )

    def _plausible(self) -> Verdict:
        neighbours = np.flatnonzero(self.page.head.around[self.row])
        if not len(neighbours):
            return False, "no neighbouring channel to judge by"
        sharp = self.page.bands["sharp"][:, self.sample]
        shares = sharp[neighbours] / sharp[self.row]
        if self.page.head.bipolar[self.row]:
            shares = np.abs(shares)
        seen, best = int(np.sum(shares >= NEIGHBOUR_SHARE)), int(shares.argmax())
        label = self.page.channels[neighbours[best]].label
        return (
            seen >= 1,
            f"on {seen} of {len(neighbours)} neighbours, {max(shares[best], 0):.0%} at {label}",
        )


def evidence_at(signals: Signals, onset: float, channel: str) -> dict[str, Any]:
    """That of the highest wave near `onset`, for a spike that another method has found.

    It is measured on `channel` if there is one of that name. Empty where nothing is usable.
    """
    page = pages.page_of(pages.read(signals, int(onset // pages.PAGE_S)))
    if page is None:
        return {}
    near = round((onset - page.start) * RATE_HZ) + PEAK_REACH
    heights = np.abs(page.bands["sharp"][:, near]) * page.usable[:, near]
    named = np.array([one.label == channel for one in page.channels])
    heights[~named & named.any()] = 0
    row, column = np.unravel_index(heights.argmax(), heights.shape)
    return Wave.at(page, int(row), int(near[column])).evidence() if heights.any() else {}


def _half_wave(outward: Singles) -> int:
    """Samples from the peak to the trough. A notch of under a fifth of the drop is passed over."""
    drop = np.maximum.accumulate(outward[:3].max() - outward)
    rebound = outward - (outward[:3].max() - drop)
    turned = np.flatnonzero((rebound > 0.2 * drop) & (np.arange(len(outward)) > 2))
    end = int(turned[0]) if len(turned) else len(outward) - 1
    # A wave without a trough flattens out, and ends where it has nearly all of its drop behind it.
    return max(int(np.argmax(drop >= 0.92 * drop[end])), 1)
