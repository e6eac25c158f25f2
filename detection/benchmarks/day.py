"""The whole `detect` command on 24 hours against a tenth of that. Needs about 3 GB of disk."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from detection.benchmarks.recordings import write_repeated
from detection.benchmarks.watch import watch
from detection.methods.threads import cores
from portal.eeg.simulator import simulate_patient

DAY_S = 86_400
# A tenth of a day holds it a whole number of times, so both recordings are equally hard.
SIMULATED_S = 480


def run(method: str = "hht-srnn") -> dict[str, Any]:
    """`ratio` is the day's time over the tenth's, and `memory_ratio` likewise for peak memory.

    A short run comes first, so that neither of them compiles the kernels.
    """
    signals, _ = simulate_patient(0, SIMULATED_S)
    eeg = {i: channel for i, channel in enumerate(signals.header.channels) if channel.type == "eeg"}
    traces = {channel.name: signals.read(i, 0, SIMULATED_S) for i, channel in eeg.items()}
    rate_hz = round(signals.header.channels[0].rate_hz)

    def measure(duration_s: int) -> tuple[float, float]:
        with TemporaryDirectory(prefix="sharpwave-") as folder:
            path = Path(folder) / "long.edf"
            write_repeated(path, traces, rate_hz, duration_s)
            command = [sys.executable, "-m", "portal", "detect", str(path), "--method", method]
            return watch([*command, "--out", folder])

    measure(SIMULATED_S)
    tenth_s, tenth_mb = measure(DAY_S // 10)
    whole_s, whole_mb = measure(DAY_S)
    return {
        "ratio": whole_s / tenth_s,
        "memory_ratio": whole_mb / tenth_mb,
        "seconds": whole_s,
        "peak_mb": whole_mb,
        "tenth_seconds": tenth_s,
        "tenth_peak_mb": tenth_mb,
        "method": method,
        "hours": DAY_S / 3600,
        "channels": len(traces),
        "cores": cores(),
    }
