"""The network's inputs: each channel's last seconds against its own background.

They look one way in time only, so a live stream has them too. No input depends on the gain.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from detection.methods.apen.features import near_eyes
from detection.methods.seizures.measures import (
    BANDS,
    BANDS_HZ,
    COUNT,
    RHYTHM,
    SHAPE,
    SPECTRUM,
    SPECTRUM_HZ,
    TRAITS,
    Singles,
)
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

BRIEF_S, LASTING_S = 3, 10
CONTEXT_S = BRIEF_S + LASTING_S - 1
"""Earlier windows that an input draws on."""
EPOCH_S = 5
QUIET_SHARE = 0.3
INPUTS = 69

_OCTAVES = np.log2(SPECTRUM_HZ)
_LINE = np.linalg.qr(np.vander(_OCTAVES, 2))[0].astype(np.float32)
_SEIZURE_BANDS = slice(1, 5)
_LEADING_HZ = (SPECTRUM_HZ >= 3) & (SPECTRUM_HZ <= 13)
_RHYTHM_BELS, _EYES_BELS = 2.0, 0.3


def description() -> dict[str, Any]:
    """What a model's weights depend on, as JSON."""
    return {
        "version": 1,
        "bands_hz": [list(band) for band in BANDS_HZ],
        "traits": list(TRAITS),
        "context_s": [BRIEF_S, LASTING_S],
        "quiet_share": QUIET_SHARE,
    }


def epochs_of(measures: Singles) -> Singles:
    """The mean of every EPOCH_S windows, NaN for a channel in which most are not whole."""
    parts = measures[: len(measures) // EPOCH_S * EPOCH_S].reshape(-1, EPOCH_S, *measures.shape[1:])
    counts = np.isfinite(parts[..., :1]).sum(axis=1, dtype=np.float32)
    means: Singles = np.nansum(parts, axis=1) / np.where(counts > EPOCH_S / 2, counts, np.nan)
    return means


def background_of(epochs: Singles) -> Singles:
    """Each channel's mean measures over its quietest epochs, shaped (channels, COUNT)."""
    loudness = epochs[..., _SEIZURE_BANDS].mean(axis=2)
    counts = np.ceil(QUIET_SHARE * np.isfinite(loudness).sum(axis=0)).astype(np.float32)
    quiet = np.argsort(np.argsort(loudness, axis=0, kind="stable"), axis=0) < counts
    sums = np.where(quiet[..., np.newaxis], epochs, 0).sum(axis=0)
    level: Singles = sums / np.where(counts > 0, counts, np.nan)[:, np.newaxis]
    return level


def inputs_of(measures: Singles, background: Singles, channels: Sequence[Channel]) -> Singles:
    """Shaped (windows, channels, INPUTS), NaN where a window or its background is unusable."""
    brief = _trailing(measures, BRIEF_S)
    rise = brief - background
    bands, ridge = rise[..., BANDS].clip(-1.5, 3), _ridge(rise[..., SPECTRUM])
    now = np.dstack(
        [
            bands,
            brief[..., BANDS] - brief[..., BANDS].mean(axis=2, keepdims=True),
            brief[..., SHAPE],
            rise[..., SHAPE][..., :2],
            ridge,
            _ridge(brief[..., SPECTRUM])[..., 1:],
        ]
    )
    course = np.dstack([ridge[..., [2, 0]], bands[..., [2, 6]]])
    eyes = np.broadcast_to(near_eyes(channels).astype(np.float32), measures.shape[:2])
    found = np.dstack([now, _trailing(now, LASTING_S), *_evolution(course), eyes])
    usable = np.isfinite(measures[..., :1] + background[:, :1])
    return np.where(usable, np.nan_to_num(found), np.nan).astype(np.float32)


def ictal_strength(measures: Singles, background: Singles, channels: Sequence[Channel]) -> Floats:
    """For each channel, how far its strongest rhythm has risen in bels, and how well it repeats.

    Against the usual channel's background as much as its own: a reader looks for the largest
    discharge, not for the channel that had been quietest. Blinks must not make the poles lead.
    """
    known = background[np.isfinite(background[:, 0])]
    usual = np.median(known, axis=0) if len(known) else background
    brief = _trailing(measures, BRIEF_S)
    peak = (brief - (background + usual) / 2)[..., SPECTRUM][..., _LEADING_HZ].max(axis=2)
    strength = _trailing(peak + _RHYTHM_BELS * brief[..., RHYTHM], len(peak))[-1]
    return np.asarray(strength - _EYES_BELS * near_eyes(channels), np.float64)


def no_measures(windows: int, channels: int) -> Singles:
    return np.full((windows, channels, COUNT), np.nan, np.float32)


def _ridge(spectra: Singles) -> Singles:
    """The peak that stands out most: its height, prominence, frequency in octaves, and whether the
    same peaks stood there BRIEF_S earlier.
    """
    relief = spectra - spectra @ _LINE @ _LINE.T
    place = np.nan_to_num(relief).argmax(axis=2)[..., np.newaxis]
    unit = relief / (np.linalg.norm(relief, axis=2, keepdims=True) + np.float32(1e-6))
    return np.dstack(
        [
            np.take_along_axis(spectra, place, axis=2).clip(-1.5, 4),
            np.take_along_axis(relief, place, axis=2),
            _OCTAVES[place] + 0 * relief[..., :1],
            (unit * _earlier(unit, BRIEF_S)).sum(axis=2),
        ]
    )


def _evolution(course: Singles) -> list[Singles]:
    """How far each quantity has drifted, whichever way, and how much it jumps about."""
    half = _trailing(course, LASTING_S // 2)
    jumps = np.abs(course - _earlier(course, 1)).clip(max=1)
    return [np.abs(half - _earlier(half, LASTING_S // 2)), _trailing(jumps, LASTING_S - 1)]


def _earlier(values: Singles, steps: int) -> Singles:
    shifted = np.full_like(values, np.nan)
    shifted[steps:] = values[:-steps]
    return shifted


def _trailing(values: Singles, count: int) -> Singles:
    """The mean of the finite values among the last `count` along axis 0."""
    known = np.isfinite(values)
    filled = np.where(known, values, np.float32(0))
    sums, counts = filled.copy(), known.astype(np.float32)
    for lag in range(1, count):
        sums[lag:] += filled[:-lag]
        counts[lag:] += known[:-lag]
    counts[counts == 0] = np.nan
    return np.asarray(sums / counts, np.float32)
