"""Vector quantisation by Linde, Buzo and Gray's splitting, here of single numbers."""

import numpy as np
from numpy.typing import NDArray

from portal.eeg.signals import Floats

WORDS = 8
ROUNDS = 20
NUDGE = 0.01


def lbg(values: Floats, size: int = WORDS) -> Floats:
    """`size` codewords in rising order. Each is split in two, and Lloyd's rounds settle them."""
    values = values.ravel()
    words, nudge = np.array([values.mean()]), NUDGE * values.std() + 1e-9
    while len(words) < size:
        words = np.sort(np.concatenate([words - nudge, words + nudge]))
        for _ in range(ROUNDS):
            nearest = _nearest(values, words)
            members = np.bincount(nearest, minlength=len(words))
            sums = np.bincount(nearest, values, len(words))
            words = np.sort(np.where(members, sums / np.maximum(members, 1), words))
    return words


def counts(energies: Floats, books: Floats) -> Floats:
    """How often each measure's codewords occur in each epoch, as shares: (epochs, 2 × WORDS)."""
    parts = [
        np.eye(len(words))[_nearest(energies[:, measure], words)].mean(axis=1)
        for measure, words in enumerate(books)
    ]
    return np.hstack(parts)


def _nearest(values: Floats, words: Floats) -> NDArray[np.intp]:
    return np.searchsorted((words[1:] + words[:-1]) / 2, values)
