"""Where each channel lies on the head, and which channels lie around it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from detection.methods.hht.spectrum import Singles
from portal.eeg.electrodes import position
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

SITES = ("Fp1", "Fp2", "F7", "F3", "F4", "F8", "T7", "Cz", "T8", "P7", "P3", "P4", "P8", "O1", "O2")
SITE_WIDTH = 0.4
NEIGHBOUR_RADIUS = 1.0


@dataclass(frozen=True)
class Head:
    """Distances are in radii of the head. An unnamed channel is nowhere, and next to all others.

    Attributes:
        place: (channels, sites), how near each channel is to each of SITES, from 0 to 1.
        to_sites: (channels, sites), weights that interpolate a field to SITES.
        around: (channels, channels), weights that average each channel's neighbours.
        bipolar: (channels,), which are derivations.
        apart: (channels, channels), infinite between an unnamed channel and any other.
    """

    place: Singles
    to_sites: Singles
    around: Singles
    bipolar: NDArray[np.bool_]
    apart: Singles


@lru_cache(maxsize=64)
def head_of(channels: tuple[Channel, ...]) -> Head:
    points = np.array([_point(channel) for channel in channels]).reshape(-1, 3)
    place = np.nan_to_num(_bell(_distances(points, np.array([position(s) for s in SITES]))))
    # The constant lets the field fade at a site that has no electrode near it.
    to_sites = place**2 / (np.sum(place**2, axis=0) + 0.05)
    apart = _distances(points, points)
    around = np.where(apart < NEIGHBOUR_RADIUS, _bell(apart), 0.0)
    around[np.isnan(apart).all(axis=1)] = 1.0
    # A channel recorded twice is no evidence of a field.
    labels = np.array([channel.label for channel in channels])
    around[labels[:, np.newaxis] == labels] = 0.0
    around /= np.maximum(around.sum(axis=1, keepdims=True), 1e-9)
    bipolar = np.array([bool(channel.reference) for channel in channels])
    apart[np.isnan(apart)] = np.inf
    np.fill_diagonal(apart, 0)
    weights = [array.astype(np.float32) for array in (place, to_sites, around)]
    return Head(weights[0], weights[1], weights[2], bipolar, apart.astype(np.float32))


def _point(channel: Channel) -> Floats:
    """A derivation lies midway between its electrodes."""
    ends = [position(name) for name in (channel.electrode, channel.reference) if name]
    if not ends or None in ends:
        return np.full(3, np.nan)
    middle: Floats = np.array(ends).mean(axis=0)
    return middle / max(float(np.linalg.norm(middle)), 0.1)


def _distances(points: Floats, others: Floats) -> Floats:
    distances: Floats = np.linalg.norm(points[:, np.newaxis] - others, axis=2)
    return distances


def _bell(distances: Floats) -> Floats:
    return np.exp(-0.5 * (distances / SITE_WIDTH) ** 2)
