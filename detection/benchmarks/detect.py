"""The whole `detect` command against PyEMD's decomposition alone."""

import statistics
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import edfio
import numpy as np

from detection.benchmarks.emd import filtered_windows, seconds_for
from detection.benchmarks.watch import watch
from detection.methods.threads import cores
from portal.eeg.signals import Signals
from portal.eeg.simulator import simulate_patient

DURATION_S = 1200
SAMPLED_WINDOWS = 228
REPEATS = 3


def run(full: bool = False, method: str = "hht-srnn") -> dict[str, Any]:
    """`ratio` is PyEMD's time over the command's, start-up included, as the median of three runs.

    PyEMD is timed on a random sample of the windows unless `full`. A first run, which compiles
    the kernels if they are not yet cached, is reported apart.
    """
    signals, _ = simulate_patient(0, DURATION_S)
    with TemporaryDirectory(prefix="sharpwave-") as folder:
        path = Path(folder) / "benchmark.edf"
        channels = _write_eeg(signals, path)
        command = [sys.executable, "-m", "portal", "detect", str(path), "--method", method]
        first, *runs = [watch([*command, "--out", folder]) for _ in range(1 + REPEATS)]
    windows = filtered_windows(signals)
    timed = windows if full else np.random.default_rng(0).permutation(windows)[:SAMPLED_WINDOWS]
    theirs_s = seconds_for(timed, "pyemd") * len(windows) / len(timed)
    ours_s = statistics.median(seconds for seconds, _ in runs)
    return {
        "ratio": theirs_s / ours_s,
        "sharpwave_s": ours_s,
        "pyemd_s": theirs_s,
        "peak_memory_mb": max(megabytes for _, megabytes in runs),
        "first_run_s": first[0],
        "minutes": DURATION_S / 60,
        "channels": channels,
        "windows": len(windows),
        "windows_timed_in_pyemd": len(timed),
        "cores": cores(),
    }


def _write_eeg(signals: Signals, path: Path) -> int:
    traces = [
        edfio.EdfSignal(
            signals.read(index, 0, signals.header.duration_s),
            channel.rate_hz,
            label=channel.name,
            physical_dimension="uV",
        )
        for index, channel in enumerate(signals.header.channels)
        if channel.type == "eeg"
    ]
    edfio.Edf(traces).write(path)
    return len(traces)
