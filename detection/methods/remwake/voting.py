"""From several people's models to each epoch's stage."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d

from detection.methods.remwake import personal
from detection.methods.remwake.personal import SHAPES, Arrays
from portal.eeg.signals import Floats

OTHER, WAKE, REM = range(3)
NEIGHBOURS = np.array([1] * 5 + [0] + [1] * 5)
MORE_THAN = 6


def vote(people: Arrays, energies: Floats) -> tuple[NDArray[np.intp], Floats]:
    """Each epoch's stage by majority, and the voters' mean chances. These also break a tie."""
    voters = [{name: people[name][i] for name in SHAPES} for i in range(len(people["codebooks"]))]
    usable = np.isfinite(energies.sum(axis=(1, 2)))
    each = np.array([personal.chances(voter, np.nan_to_num(energies)) for voter in voters])
    mean = each.mean(axis=0)
    votes = np.eye(3)[each.argmax(axis=2)].sum(axis=0)
    stages = np.where(usable, (votes + mean).argmax(axis=1), OTHER)
    return stages, np.where(usable[:, np.newaxis], mean, np.nan)


def smoothed(stages: NDArray[np.intp]) -> tuple[NDArray[np.intp], Floats]:
    """An epoch becomes REM where more than six of its ten neighbours are. Also their share."""
    around = convolve1d((stages == REM).astype(int), NEIGHBOURS, mode="constant")
    return np.where(around > MORE_THAN, REM, stages), around / NEIGHBOURS.sum()
