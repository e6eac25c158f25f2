"""From distributions to one number for each instant."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from detection.methods.cwd.distribution import Singles
from detection.methods.cwd.segments import CORE, Segment

# Added to both spectra, so that no logarithm meets zero and a ripple in quiet EEG is no event.
PEDESTAL_SHARE = 0.1
PEDESTAL_UV2 = 2.0
SURROUNDINGS = 33
"""Instants: half a second."""
FEWEST_FOR_FIELD = 6
FIELD_CHANNELS = 3
_LEAST_POWER = 1e-25


def kullback_leibler(planes: Singles, spectra: Singles) -> Singles:
    """The symmetric divergence in bits of (channels, instants, rows) from (channels, rows).

    Both are divided by the sum of the latter, so that an instant's power counts with its shape.
    """
    normal = spectra[:, np.newaxis]
    summed = ((planes - normal) * np.log2(planes / normal)).sum(axis=2)
    bits: Singles = summed / normal.sum(axis=2)
    return bits


def of_channels(segment: Segment, spectra: Singles, in_uv: NDArray[np.bool_]) -> Singles:
    """(channels, instants of the core), NaN where unusable.

    A burst of alpha or muscle diverges for long and a spike briefly, so each instant is set
    against the usual divergence around it.
    """
    share = PEDESTAL_SHARE * spectra.mean(axis=1)
    pedestal = share + np.where(in_uv, np.float32(PEDESTAL_UV2), share + _LEAST_POWER)
    bits = kullback_leibler(
        segment.planes + pedestal[:, np.newaxis, np.newaxis], spectra + pedestal[:, np.newaxis]
    )
    # One long row is far quicker, and the channels meet outside their cores.
    usual = median_filter(bits.ravel(), SURROUNDINGS).reshape(bits.shape)
    return np.where(segment.usable, bits / (1 + usual), np.nan)[:, CORE]


def of_head(divergences: Singles) -> Singles:
    """The mean of the highest few channels but the very highest: a pop has no field.

    Few channels cannot show a field, so there the highest counts too. Zero where none is usable.
    """
    present = np.isfinite(divergences).sum(axis=0)
    ordered = -np.sort(-np.nan_to_num(divergences), axis=0)
    first = (present >= FEWEST_FOR_FIELD).astype(int)
    count = np.clip((present + 2) // 3, 1, FIELD_CHANNELS)
    ranks = np.arange(len(ordered))[:, np.newaxis]
    mean: Singles = ordered.mean(axis=0, where=(ranks >= first) & (ranks < first + count))
    return mean
