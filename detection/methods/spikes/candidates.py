"""The cheap, sensitive stage: every peak that stands out a little, of either polarity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from detection.methods.spikes.pages import RATE_HZ, Page, Singles

Indices = NDArray[np.intp]

LEAST_STRENGTH = 2.5
MOST_PER_PAGE = 400
APART = 5
"""Samples to each side within which a peak must be the highest of its channel and neighbours."""
CLEARANCE = 6
"""Usable samples that a peak needs on each side: the edge of a gap is not a spike."""
OWN_SHARE = 0.6
CRISP_SHARE = 0.9


@dataclass(frozen=True)
class Candidates:
    """Peaks on a page, in order of time. `strength` is in SDs of the background."""

    page: Page
    rows: Indices
    samples: Indices
    strength: Singles

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def times(self) -> NDArray[np.float64]:
        return self.page.start + self.samples / RATE_HZ

    @property
    def heights(self) -> Singles:
        """In µV of the sharp band, with their sign."""
        return self.page.bands["sharp"][self.rows, self.samples]

    def around(self, values: Singles, offsets: Indices) -> Singles:
        """Each peak's own channel at these samples from it, as (candidates, offsets)."""
        near: Singles = values[self.rows[:, np.newaxis], self.samples[:, np.newaxis] + offsets]
        return near


def strengths(page: Page) -> Singles:
    """The sharp band against its background, as (channels, samples).

    A narrow spike in high alpha stands out only in the crisp band, which may add to its strength.
    """
    sharp, crisp = (_against_background(page, band) for band in ("sharp", "crisp"))
    strength: Singles = np.clip(CRISP_SHARE * crisp, sharp, 2 * sharp)
    return strength


def _against_background(page: Page, band: str) -> Singles:
    # The background is partly the whole head's, because frequent discharges raise their own.
    own = page.levels[band]
    level = own**OWN_SHARE * np.median(own) ** (1 - OWN_SHARE)
    return np.asarray(np.abs(page.bands[band]) / level[:, np.newaxis], np.float32)


def find_candidates(page: Page) -> Candidates:
    strength = strengths(page)
    highest = maximum_filter1d(strength, 2 * APART + 1, axis=1)
    samples, rows = np.nonzero(((strength == highest) & (strength >= LEAST_STRENGTH)).T)
    values = strength[rows, samples]
    rivals = np.where(page.head.around[rows] > 0, highest[:, samples].T, 0).max(axis=1)
    reach = np.clip(samples[:, np.newaxis] + (-CLEARANCE, 0, CLEARANCE), 0, strength.shape[1] - 1)
    kept = np.flatnonzero((values >= rivals) & page.usable[rows[:, np.newaxis], reach].all(axis=1))
    kept = np.sort(kept[np.argsort(-values[kept], kind="stable")[:MOST_PER_PAGE]])
    return Candidates(page, rows[kept], samples[kept], values[kept])
