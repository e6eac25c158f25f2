"""From an excerpt to the matrix that unmixes it."""

import math
import warnings

import mne
import numpy as np
from numpy.typing import NDArray
from scipy import linalg, signal
from sklearn.exceptions import ConvergenceWarning

from portal.eeg.analyses.excerpt import Excerpt
from portal.eeg.errors import BadInput
from portal.eeg.signals import Floats

MOST_COMPONENTS = 40
SAMPLES_PER_WEIGHT = 5
MOST_SAMPLES = 60_000
ITERATIONS = 300
WILD_UV, WILD_DEVIATIONS = 1000.0, 20.0
CELL_S = 2.0
CELL_EDGES_HZ = (1, 4, 7, 10, 14, 20, 30, 40)


def separate(excerpt: Excerpt, seed: int, seizure: bool) -> tuple[Floats, Floats, list[str]]:
    """The unmixing matrix (components, channels), the channels' covariance, and notes."""
    whole = np.isfinite(excerpt.values[0])
    wild = np.zeros_like(whole) if seizure else _wild(excerpt)
    values = excerpt.values[:, whole & ~wild]
    covariance = np.cov(values)
    count, notes = _how_many(covariance, values.shape[1])
    if wild.any():
        notes.append(f"Left out, as over {WILD_UV:g} µV: {wild.sum() / excerpt.rate_hz:.0f} s.")
    unmixing = _fit(_thinned(values), count, seed)
    if seizure:
        unmixing = _sharpen(unmixing @ excerpt.values, excerpt.rate_hz) @ unmixing
    return unmixing, covariance, notes


def separate_around(
    excerpt: Excerpt, basis: Floats, patterns: Floats, onset_s: float, seed: int
) -> Floats:
    """`basis` remixed so that its first components have these maps, and ICA finds the others."""
    values = basis @ excerpt.values
    whole, maps = np.isfinite(values[0]), basis @ patterns.T
    quiet = whole & (np.arange(len(whole)) < onset_s * excerpt.rate_hz)
    # Each passes its own map, stops the others, and lets through the least of the background.
    steered = np.linalg.solve(np.cov(values[:, quiet]), maps).T
    own = np.linalg.solve(steered @ maps, steered)
    rest = linalg.null_space(maps.T).T
    if len(rest) > 1:
        rest = _fit(_thinned(rest @ values[:, whole]), len(rest), seed) @ rest
    return np.asarray(np.vstack([own, rest]) @ basis)


def _thinned(values: Floats) -> Floats:
    return values[:, :: math.ceil(values.shape[1] / MOST_SAMPLES)]


def _wild(excerpt: Excerpt) -> NDArray[np.bool_]:
    """The samples near a rare, huge swing, which would otherwise take up many components."""
    sizes = np.abs(excerpt.values)
    limits = np.maximum(WILD_DEVIATIONS * 1.48 * np.nanmedian(sizes, axis=1), WILD_UV)
    over = (sizes > limits[:, None]).any(axis=0)
    near = np.convolve(over, np.ones(round(excerpt.rate_hz)), "same") > 0
    return near if near.sum() < 0.2 * np.isfinite(sizes[0]).sum() else np.zeros_like(near)


def _how_many(covariance: Floats, samples: int) -> tuple[int, list[str]]:
    variances = np.linalg.eigvalsh(covariance)
    # What an average reference or a closed bipolar chain leaves is rounding noise, not zero.
    rank = int((variances > max(2e-6 * variances[-1], 1e-3 * np.median(variances))).sum())
    if rank < 2:
        raise BadInput("The channels all carry the same signal, so there is nothing to separate.")
    supported = math.isqrt(samples // SAMPLES_PER_WEIGHT)
    count, notes = min(rank, supported, MOST_COMPONENTS), []
    if rank < len(variances):
        notes.append(
            f"The {len(variances)} channels hold {rank} independent signals, "
            "as after an average reference or in closed bipolar chains."
        )
    if count < rank:
        advice = " A longer span gives more." if count < MOST_COMPONENTS else ""
        notes.append(f"Only the strongest {count} of {rank} signals were separated.{advice}")
    return count, notes


def _fit(values: Floats, count: int, seed: int) -> Floats:
    info = mne.create_info(len(values), 100.0, "eeg")
    raw = mne.io.RawArray(values / values.std(), info, verbose="error")
    ica = mne.preprocessing.ICA(
        count, method="fastica", max_iter=ITERATIONS, random_state=seed, verbose="error"
    )
    with warnings.catch_warnings():
        # Background EEG is nearly Gaussian, so its components keep turning among themselves.
        warnings.simplefilter("ignore", ConvergenceWarning)
        ica.fit(raw, verbose="error")
    return np.asarray(ica.unmixing_matrix_ @ ica.pca_components_[:count])


def _sharpen(sources: Floats, rate_hz: float) -> Floats:
    """The remixing of `sources` that uncorrelates them in every moment and band (Pham 2001).

    ICA goes by how amplitudes are distributed, and a rhythm that fills about half of the span
    looks Gaussian. When and at what frequency a source is strong still tells it from the others.
    """
    cells = _cells(sources / np.nanstd(sources, axis=1, keepdims=True), rate_hz)
    identity = np.eye(len(sources))
    remixing = np.diag(1 / np.nanstd(sources, axis=1))
    for _ in range(ITERATIONS if len(cells) > 1 else 0):
        step, turn = _newton_step(cells), identity
        before = _misfit(cells, identity)
        for size in 0.5 ** np.arange(10):
            if _misfit(cells, identity - size * step) < before - 1e-5:
                turn = identity - size * step
                break
        if turn is identity:
            break
        cells, remixing = turn @ cells @ turn.T, turn @ remixing
    return remixing


def _cells(sources: Floats, rate_hz: float) -> Floats:
    """Covariances, of shape (cells, sources, sources): one for each stretch and band."""
    size = round(CELL_S * rate_hz)
    frames = np.lib.stride_tricks.sliding_window_view(sources, size, axis=1)[:, :: size // 2]
    frames = frames[:, np.isfinite(frames[0]).all(axis=1)]
    spectra = np.fft.rfft(frames * signal.get_window("hann", size)).transpose(1, 0, 2)
    band = np.digitize(np.fft.rfftfreq(size, 1 / rate_hz), CELL_EDGES_HZ)
    parts = [spectra[..., band == index] for index in range(1, len(CELL_EDGES_HZ))]
    cells = [(part @ part.conj().transpose(0, 2, 1)).real for part in parts if part.size]
    if not cells:
        return np.empty((0, len(sources), len(sources)))
    # A floor, so that no source can be made to vanish from a cell that has few numbers in it.
    return np.concatenate([one + 1e-3 * one.mean(axis=0) for one in cells])


def _misfit(cells: Floats, turn: Floats) -> float:
    powers = ((turn @ cells) * turn).sum(axis=2)
    return float(np.log(powers).sum(axis=1).mean() / 2 - np.linalg.slogdet(turn)[1])


def _newton_step(cells: Floats) -> Floats:
    """As Ablin, Cardoso and Gramfort (2019) approximate it."""
    powers = np.diagonal(cells, axis1=1, axis2=2)
    slope = (cells / powers[:, :, None]).mean(axis=0) - np.eye(cells.shape[1])
    curve = (1 / powers).T @ powers / len(cells)
    return np.asarray((slope * curve.T - slope.T) / np.maximum(curve * curve.T - 1, 1e-4))
