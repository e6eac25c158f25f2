"""The whole `detect` command on 24 hours against a tenth of that. Needs about 3 GB of disk."""

import resource
import sys
from pathlib import Path
from statistics import fmean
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
    """`ratio` is the day's time over the tenth's, `cpu_ratio` and `memory_ratio` likewise.

    A short run comes first, so that neither of them compiles the kernels. The tenth is the mean of
    a run before the day and one after, so that other work on the machine disturbs both alike.
    """
    signals, _ = simulate_patient(0, SIMULATED_S)
    eeg = {i: channel for i, channel in enumerate(signals.header.channels) if channel.type == "eeg"}
    traces = {channel.name: signals.read(i, 0, SIMULATED_S) for i, channel in eeg.items()}
    rate_hz = round(signals.header.channels[0].rate_hz)

    def measure(duration_s: int) -> tuple[float, float, float]:
        with TemporaryDirectory(prefix="sharpwave-") as folder:
            path = Path(folder) / "long.edf"
            write_repeated(path, traces, rate_hz, duration_s)
            command = [sys.executable, "-m", "portal", "detect", str(path), "--method", method]
            began = _children_cpu_s()
            seconds, megabytes = watch([*command, "--out", folder])
            return seconds, _children_cpu_s() - began, megabytes

    measure(SIMULATED_S)
    before, whole, after = map(measure, (DAY_S // 10, DAY_S, DAY_S // 10))
    tenth_s, tenth_cpu_s, tenth_mb = map(fmean, zip(before, after, strict=True))
    whole_s, whole_cpu_s, whole_mb = whole
    return {
        "ratio": whole_s / tenth_s,
        "cpu_ratio": whole_cpu_s / tenth_cpu_s,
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


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
