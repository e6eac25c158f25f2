"""The time and the peak memory of a command.

A child's peak memory starts from its parent's, so a small process, this file, stands in between.
"""

import json
import resource
import subprocess
import sys
import time


def watch(command: list[str]) -> tuple[float, float]:
    """Seconds by the clock, and megabytes."""
    done = subprocess.run(
        [sys.executable, "-I", __file__, *command], capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed: {done.stderr}")
    seconds, megabytes = json.loads(done.stdout)
    return seconds, megabytes


def _main() -> None:
    began = time.perf_counter()
    subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
    seconds = time.perf_counter() - began
    unit = 1 if sys.platform == "darwin" else 1024
    print(
        json.dumps([seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * unit / 1e6])
    )


if __name__ == "__main__":
    _main()
