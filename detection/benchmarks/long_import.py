"""Importing 24 hours of EDF+ against a tenth of that. Needs about 3 GB of temporary disk space."""

import multiprocessing
import re
import resource
import shutil
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from detection.benchmarks.recordings import RECORD_COUNT as RECORD_COUNT
from detection.benchmarks.recordings import write_repeated
from portal.eeg.importing import import_recording

DAY_S = 86_400
CHANNELS = 21
RATE_HZ = 256
NOISE_S = 60
REPEATS = 3


def run() -> dict[str, Any]:
    """`ratio` is the long import's time over the short one's, and `cpu_ratio` likewise.

    The short one is timed ten in a row, so that other work on the machine disturbs both alike.
    """
    tenth_s, tenth_cpu_s, tenth_mb = _measure(DAY_S // 10, in_a_row=10)
    whole_s, whole_cpu_s, whole_mb = _measure(DAY_S, in_a_row=1)
    return {
        "ratio": whole_s / tenth_s,
        "cpu_ratio": whole_cpu_s / tenth_cpu_s,
        "peak_mb": whole_mb,
        "seconds": whole_s,
        "tenth_peak_mb": tenth_mb,
        "tenth_seconds": tenth_s,
    }


def _measure(duration_s: int, in_a_row: int) -> tuple[float, float, float]:
    """In a new process, so that the peak memory is the import's own."""
    spawn = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawn) as process:
        path = Path(folder) / "long.edf"
        noise = np.random.default_rng(0).normal(0, 30, (CHANNELS, NOISE_S * RATE_HZ))
        channels = {f"EEG {place}": values for place, values in enumerate(noise, 1)}
        write_repeated(path, channels, RATE_HZ, duration_s)
        return process.submit(_best, path, in_a_row).result()


def _best(path: Path, in_a_row: int) -> tuple[float, float, float]:
    """Seconds an import by the clock and of processor time, the best of a few, and peak MB."""
    passes = [np.mean([_import(path) for _ in range(in_a_row)], axis=0) for _ in range(REPEATS)]
    seconds, cpu_seconds = np.min(passes, axis=0).tolist()
    return seconds, cpu_seconds, _peak_mb()


def _import(path: Path) -> tuple[float, float]:
    store = path.with_name("store")
    began, cpu_began = time.perf_counter(), time.process_time()
    import_recording(path, store)
    taken = time.perf_counter() - began, time.process_time() - cpu_began
    shutil.rmtree(store)
    return taken


def _peak_mb() -> float:
    """On Linux getrusage would include the parent's peak, so ask /proc. macOS counts bytes."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(peak[1]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
