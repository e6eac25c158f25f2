"""The families of features. Each gives (epochs, …), with NaN for an unusable electrode."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.special import entr

from detection.methods.wavelet import transforms
from detection.methods.wavelet.epochs import Array
from detection.methods.wavelet.transforms import BIN_HZ, IN_BAND, by_band
from portal.eeg.scalp import on_map

WINDOWS = 4
"""Of 2 s each."""
STEPS, FRAMES, GRID = 16, 8, 8
_CLASSIC_BANDS = tuple(pairwise((1, 4, 8, 13, 30, 45)))


@dataclass
class View:
    """Some epochs, and what the families share of them.

    Attributes:
        filters: CSP's, or None to stay with the electrodes.
        mixed: Whether coherence too is between CSP's components.
    """

    spectra: Array
    electrodes: Sequence[str]
    filters: Array | None = None
    mixed: bool = False

    @cached_property
    def components(self) -> Array:
        return self.spectra if self.filters is None else self.filters @ self.spectra

    @cached_property
    def of_electrodes(self) -> Array:
        return transforms.morlet(self.spectra)

    @cached_property
    def of_components(self) -> Array:
        return self.of_electrodes if self.filters is None else transforms.morlet(self.components)

    @cached_property
    def windows(self) -> Array:
        return _cut(np.abs(self.of_components), WINDOWS)

    @cached_property
    def moments(self) -> tuple[Array, Array]:
        return _moments(self.windows)

    def extract(self, families: Sequence[str]) -> list[Array]:
        """Each as (epochs, features)."""
        with np.errstate(all="ignore"):
            found = [FAMILIES[name](self).reshape(len(self.spectra), -1) for name in families]
            return [np.where(np.isfinite(one), one, np.nan).astype(np.float32) for one in found]


def _cut(values: Array, parts: int) -> Array:
    return values.reshape(*values.shape[:-1], parts, -1)


def _moments(values: Array) -> tuple[Array, Array]:
    """Skewness, and the logarithm of kurtosis, whose own tail would swamp the scaling."""
    centred = values - values.mean(-1, keepdims=True)
    standard = centred / centred.std(-1, keepdims=True)
    squared = standard * standard
    return (squared * standard).mean(-1), np.log((squared * squared).mean(-1))


def _pairs(matrices: Array) -> Array:
    return matrices[..., *np.triu_indices(matrices.shape[-1], 1)]


def _coherence(view: View) -> Array:
    return _pairs(transforms.coherence(view.of_components if view.mixed else view.of_electrodes))


def _entropy(view: View) -> Array:
    """Shannon's, of how a window's energy is spread over its time."""
    energy = view.windows**2
    return by_band(entr(energy / energy.sum(-1, keepdims=True)).sum(-1), 2)


def _log_power(coefficients: Array, steps: int) -> Array:
    """(epochs, channels, bands, steps)"""
    return np.log(by_band(_cut(np.abs(coefficients) ** 2, steps).mean(-1), 2))


def _log_shares(values: Array) -> Array:
    shares: Array = np.log(values / values.sum(-1, keepdims=True))
    return shares


def _band_energy(view: View) -> Array:
    power = np.abs(view.spectra) ** 2
    bands = [power[..., (low <= BIN_HZ) & (high > BIN_HZ)].sum(-1) for low, high in _CLASSIC_BANDS]
    return _log_shares(np.stack(bands, -1))


def _spectral_correlation(view: View) -> Array:
    """Between the electrodes' log spectra, with that matrix's eigenvalues."""
    levels = np.log(np.abs(view.spectra[..., (BIN_HZ >= 1) & (BIN_HZ <= 30)]))
    levels = (levels - levels.mean(-1, keepdims=True)) / levels.std(-1, keepdims=True)
    matrices = levels @ levels.swapaxes(1, 2) / levels.shape[-1]
    return np.hstack([_pairs(matrices), np.linalg.eigvalsh(np.nan_to_num(matrices))])


def _scalp_maps(view: View) -> Array:
    """(epochs, bands, FRAMES, GRID, GRID), by inverse distance from the usable electrodes."""
    placed = [on_map({label.partition("-")[0]: 0.0})[0] for label in view.electrodes]
    places = np.array([place["x"] + 1j * place["y"] for place in placed])
    line = np.linspace(-0.9, 0.9, GRID)
    weights = 1 / (np.abs(places[:, None, None] - (line + 1j * line[:, None])) ** 4 + 1e-4)
    power = np.moveaxis(_log_power(view.of_electrodes, FRAMES), 1, -1)
    known = np.isfinite(power)
    total = np.tensordot(np.where(known, power, 0), weights, 1)
    maps: Array = total / np.tensordot(known, weights, 1)
    return maps


FAMILIES: dict[str, Callable[[View], Array]] = {
    "coherence": _coherence,
    "skewness": lambda view: by_band(view.moments[0], 2),
    "kurtosis": lambda view: by_band(view.moments[1], 2),
    "entropy": _entropy,
    "power": lambda view: _log_power(view.of_electrodes, 1),
    "csp variance": lambda view: _log_shares((np.abs(view.components[..., IN_BAND]) ** 2).sum(-1)),
    "wave moments": lambda view: np.hstack(_moments(transforms.waveforms(view.spectra))),
    "band energy": _band_energy,
    "spectral correlation": _spectral_correlation,
    "sequence": lambda view: np.moveaxis(_log_power(view.of_components, STEPS), -1, 1),
    "scalp maps": _scalp_maps,
}
