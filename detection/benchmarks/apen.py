"""Our approximate entropy against antropy's, on one core, at the detector's window."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from detection.methods.apen.blocks import FILTER, ORDER, RATE_HZ, TOLERANCE_SD, WINDOW_S
from detection.methods.apen.entropy import approximate_entropy
from detection.methods.prepare import read_eeg
from portal.eeg.errors import BadInput
from portal.eeg.simulator import simulate_patient

DURATION_S = 60
REPEATS = 3


def run() -> dict[str, Any]:
    """`ratio` is antropy's time over ours, each the best of a few passes over the same windows."""
    try:
        from antropy import app_entropy  # type: ignore[import-untyped]
    except ImportError as error:
        raise BadInput("this benchmark needs its peer: pip install antropy") from error
    signals, _ = simulate_patient(0, DURATION_S, seizures=1)
    eeg = read_eeg(signals, 0, DURATION_S, RATE_HZ, FILTER)
    windows = eeg.values.reshape(-1, WINDOW_S * RATE_HZ)
    ours, ours_s = _best_of(lambda: approximate_entropy(windows, ORDER, TOLERANCE_SD))
    theirs, theirs_s = _best_of(
        lambda: [
            app_entropy(window, ORDER, float(TOLERANCE_SD * window.std())) for window in windows
        ]
    )
    return {
        "ratio": theirs_s / ours_s,
        "windows": len(windows),
        "window_samples": windows.shape[1],
        "sharpwave_s": ours_s,
        "antropy_s": theirs_s,
        "largest_difference": float(np.abs(ours - theirs).max()),
    }


def _best_of(work: Callable[[], Any]) -> tuple[Any, float]:
    """The first pass may compile, which taking the best leaves out."""
    times = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return result, min(times)
