"""Our empirical mode decomposition against PyEMD's, on one core."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from detection.methods.hht.emd import decompose
from detection.methods.hht.windows import BAND, RATE_HZ, SAMPLES
from detection.methods.prepare import read_eeg
from portal.eeg.signals import Floats, Signals
from portal.eeg.simulator import simulate_patient

DURATION_S = 60
REPEATS = 20


def run() -> dict[str, Any]:
    """`ratio` is PyEMD's time over ours for the same windows."""
    windows = filtered_windows(simulate_patient(0, DURATION_S)[0])
    ours_s = seconds_for([*windows] * REPEATS, "numba") / REPEATS
    theirs_s = seconds_for(windows, "pyemd")
    differences = [np.abs(decompose(w) - decompose(w, "pyemd")).max() for w in windows[::10]]
    return {
        "ratio": theirs_s / ours_s,
        "windows": len(windows),
        "sharpwave_s": ours_s,
        "pyemd_s": theirs_s,
        "largest_difference_uv": float(max(differences)),
    }


def filtered_windows(signals: Signals) -> Floats:
    """Each channel's 10 s windows, without overlap and filtered as the detector's are."""
    return read_eeg(signals, 0, signals.header.duration_s, RATE_HZ, BAND).values.reshape(
        -1, SAMPLES
    )


def seconds_for(windows: Iterable[Floats], engine: str) -> float:
    """The decomposition alone: the engine is loaded before the clock starts."""
    decompose(np.sin(np.arange(100.0)), engine)
    began = time.perf_counter()
    for window in windows:
        decompose(window, engine)
    return time.perf_counter() - began
