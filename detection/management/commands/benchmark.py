"""`sharpwave benchmark`: speed as a ratio to a peer, measured in the same run."""

import argparse
import inspect
import json
from importlib import import_module
from typing import Any

from detection.benchmarks import BENCHMARKS
from portal import commands
from portal.eeg.errors import BadInput


class Command(commands.Command):
    help = "Print a benchmark's figures as JSON. The figures of several are listed by name."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "names", nargs="*", metavar="NAME", help=f"{', '.join(BENCHMARKS)}; default: detect"
        )
        parser.add_argument(
            "--full", action="store_true", help="time the peer on all of the work, not on a sample"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        names = options["names"] or ["detect"]
        for name in names:
            if name not in BENCHMARKS:
                raise BadInput(f"benchmark must be one of {', '.join(BENCHMARKS)}, not {name!r}")
        results = {name: self._run(name, options["full"]) for name in dict.fromkeys(names)}
        self.stdout.write(json.dumps(results if len(results) > 1 else results[names[0]], indent=2))

    def _run(self, name: str, full: bool) -> dict[str, Any]:
        self.stderr.write(f"Running the {name} benchmark")
        run = import_module(f"detection.benchmarks.{BENCHMARKS[name]}").run
        figures = run(full=full) if "full" in inspect.signature(run).parameters else run()
        return {"benchmark": name} | {
            key: float(f"{value:.4g}") if isinstance(value, float) else value
            for key, value in figures.items()
        }
