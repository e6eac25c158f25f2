"""Pincus's approximate entropy: Φᵐ(r) − Φᵐ⁺¹(r), maximum norm, self-matches counted.

Comparing every pair of templates costs N² steps. Here each sample gets a bit set of the samples
within r of it, read off the sorted order, and templates are compared 64 at a time by shifting and
intersecting those sets. The counts are the same integers.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from portal.eeg.signals import Floats

Bits = NDArray[np.uint64]


def approximate_entropy(windows: Floats, order: int = 2, tolerance: float = 0.2) -> Floats:
    """ApEn of each row of `windows`, shaped (windows, samples). NaN where a row is not finite.

    `order` is the template length m, and r is `tolerance` times the row's standard deviation.
    Runs on one core, without the GIL. Memory grows with the square of the window's length.
    """
    windows = np.ascontiguousarray(windows, dtype=np.float64)
    longest = min(windows.shape[1] - 1, 63)
    if not 1 <= order <= longest:
        raise ValueError(f"order must be from 1 to {longest}, not {order}")
    finite = np.isfinite(windows).all(axis=1)
    usable = windows if finite.all() else windows[finite]
    entropy = np.full(len(windows), np.nan)
    radii = tolerance * usable.std(axis=1)
    entropy[finite] = _entropies(usable, np.argsort(usable, axis=1), radii, order)
    return entropy


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _entropies(windows: Floats, ranked: NDArray[np.intp], radii: Floats, order: int) -> Floats:
    count, size = windows.shape
    words = size // 64 + 2  # The last stays empty, for shifts to draw on.
    lowest = np.zeros((words, size + 1), np.uint64)
    near = np.zeros((words, size), np.uint64)
    logs = np.log(np.maximum(np.arange(size + 1), 1))
    entropy = np.empty(count)
    for row in range(count):
        _find_neighbours(windows[row], ranked[row], radii[row], lowest, near)
        entropy[row] = _phi_difference(near, order, logs)
    return entropy


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _find_neighbours(
    values: Floats, ranked: NDArray[np.intp], radius: float, lowest: Bits, near: Bits
) -> None:
    """Set bit j of column i of `near` where samples i and j differ by `radius` at most.

    Column k of `lowest` becomes the set of the k lowest samples, so any range of ranks is the
    difference of two columns.
    """
    words, size = near.shape
    ordered = values[ranked]
    for word in range(words - 1):
        members = np.uint64(0)
        for rank in range(size):
            sample = ranked[rank]
            members |= np.uint64(sample >> 6 == word) << np.uint64(sample & 63)
            lowest[word, rank + 1] = members
    low = high = 0
    for rank in range(size):
        while ordered[rank] - ordered[low] > radius:
            low += 1
        while high < size and ordered[high] - ordered[rank] <= radius:
            high += 1
        for word in range(words - 1):
            near[word, ranked[rank]] = lowest[word, high] ^ lowest[word, low]


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _phi_difference(near: Bits, order: int, logs: Floats) -> float:
    """Template j matches template i where bit j + lag of column i + lag is set for every lag."""
    words, size = near.shape
    templates = size - order + 1
    short, long = np.zeros(templates, np.uint64), np.zeros(templates - 1, np.uint64)
    for word in range(words - 1):
        matches = near[word, :templates].copy()
        for lag in range(1, order):
            _intersect_shifted(matches, near[word, lag:], near[word + 1, lag:], lag)
        _add_counts(short, matches)
        _intersect_shifted(matches[:-1], near[word, order:], near[word + 1, order:], order)
        _add_counts(long, matches)
    return float(_phi(short, logs) - _phi(long, logs))


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _intersect_shifted(sets: Bits, word: Bits, next_word: Bits, lag: int) -> None:
    down, up = np.uint64(lag), np.uint64(64 - lag)
    for i in range(len(sets)):
        sets[i] &= (word[i] >> down) | (next_word[i] << up)


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _add_counts(counts: Bits, sets: Bits) -> None:
    """Numba has no bit count, but LLVM turns this idiom into the processor's own."""
    u = np.uint64
    for i in range(len(counts)):
        bits = sets[i] - ((sets[i] >> u(1)) & u(0x5555555555555555))
        bits = (bits & u(0x3333333333333333)) + ((bits >> u(2)) & u(0x3333333333333333))
        bits = (bits + (bits >> u(4))) & u(0x0F0F0F0F0F0F0F0F)
        counts[i] += (bits * u(0x0101010101010101)) >> u(56)


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _phi(counts: Bits, logs: Floats) -> float:
    total = 0.0
    for matches in counts:
        total += logs[matches]
    return float(total / len(counts) - logs[len(counts)])
