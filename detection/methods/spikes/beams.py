"""Matched filters: how clearly a source at each place stands out once the background is cancelled.

A background keeps to a few rhythms and a few fields. Weighing frequencies and channels by the
inverse of the page's own power and covariance leaves a small spike in high alpha plainly visible.
"""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from detection.methods.hht.head import SITE_WIDTH, SITES, head_of
from detection.methods.referencing import FEWEST_TO_REFER
from detection.methods.spikes.candidates import Candidates
from detection.methods.spikes.pages import RATE_HZ, Page, Singles, response
from portal.eeg.header import Channel

WAVES = ((1.2, 6.0), (2.6, 10.0))
"""A spike and a sharp wave, each as the difference of two Gaussians with these SDs in samples."""
WIDTH_AT_SITES = 0.5
WIDTHS_AT_PEAK = (0.4, 0.75)
"""Of the fields that are looked for, in radii of the head."""
AROUND = np.array([-6, -3, -1, 0, 1, 3, 6])
COUNT = len(WAVES) * (len(SITES) + len(WIDTHS_AT_PEAK) * len(AROUND))
SMOOTHING_HZ = 0.7
HIGHEST_HZ = 40.0
# These two keep the filters from amplifying what the recording hardly holds.
LEAST_POWER = 0.2
LEAST_VARIANCE = 0.05
TINY = 1e-6


def beams(found: Candidates) -> Singles:
    """(candidates, COUNT) in SDs of the background, positive where it points as the peak does.

    For each wave: a source at each of SITES, then under the peak's own channel, AROUND the peak.
    """
    page, parts = found.page, []
    at_sites, *at_channels = _fields(page.channels)
    for traces in _whitened(page):
        sample = traces[:, page.usable.any(axis=0)].clip(-4, 4)
        covariance = sample @ sample.T / sample.shape[1]
        parts.append(traces[:, found.samples].T @ _weights(covariance, at_sites))
        for fields in at_channels:
            parts.append(found.around(_weights(covariance, fields).T @ traces, AROUND))
    signed: Singles = np.column_stack(parts) * np.sign(found.heights)[:, np.newaxis]
    return signed


def _whitened(page: Page) -> list[Singles]:
    """The traces through a filter for each of WAVES, in robust SDs of the whole page."""
    length, spectrum = page.traces.shape[1], fft.rfft(page.traces)
    per_hz = length / RATE_HZ
    power = gaussian_filter1d(np.mean(np.abs(spectrum) ** 2, axis=0), SMOOTHING_HZ * per_hz)
    power += LEAST_POWER * np.median(power[: int(HIGHEST_HZ * per_hz)]) + TINY
    spectrum *= np.median(power) / power
    filtered = [fft.irfft(spectrum * response(*wave, length), length) for wave in WAVES]
    usable = page.usable[:, ::3]
    return [one / (np.median(np.abs(one[:, ::3][usable])) / 0.6745 + TINY) for one in filtered]


def _weights(covariance: Singles, fields: Singles) -> Singles:
    """For each field, the sum of channels that shows it best, scaled to a background SD of 1."""
    loaded = covariance + LEAST_VARIANCE * np.eye(len(covariance))
    weights = np.linalg.solve(loaded, fields)
    spread = np.sqrt(np.maximum(np.sum(weights * (covariance @ weights), axis=0), 0))
    return np.asarray(weights / (spread + TINY), np.float32)


@lru_cache(maxsize=64)
def _fields(channels: tuple[Channel, ...]) -> list[Singles]:
    """Each as (channels, sources). A site with no electrode near it has none."""
    head = head_of(channels)
    at_sites = head.place ** (SITE_WIDTH / WIDTH_AT_SITES) ** 2 * (head.place.max(axis=0) > 0.1)
    fields = [at_sites, *(np.exp(-0.5 * (head.apart / width) ** 2) for width in WIDTHS_AT_PEAK)]
    referential = ~head.bipolar
    if referential.sum() >= FEWEST_TO_REFER:
        for field in fields:
            field[referential] -= field[referential].mean(axis=0)
    return fields
