"""`sharpwave benchmark`: speed as a ratio to a peer, measured in the same run."""

import argparse
import inspect
import json
from importlib import import_module
from pathlib import Path
from typing import Any

from detection.benchmarks import BENCHMARKS
from detection.methods.registry import get_method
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
        parser.add_argument("--method", help="what `detect` times; default: hht-srnn")
        parser.add_argument("--plot", type=Path, metavar="FILE", help="`teaching` writes HTML here")

    def handle(self, *args: Any, **options: Any) -> None:
        names = options["names"] or ["detect"]
        for name in names:
            if name not in BENCHMARKS:
                raise BadInput(f"benchmark must be one of {', '.join(BENCHMARKS)}, not {name!r}")
        if options["method"]:
            get_method(options["method"])  # Refuse an unknown one before the slow part.
        results = {name: self._run(name, options) for name in dict.fromkeys(names)}
        self.stdout.write(json.dumps(results if len(results) > 1 else results[names[0]], indent=2))

    def _run(self, name: str, options: dict[str, Any]) -> dict[str, Any]:
        self.stderr.write(f"Running the {name} benchmark")
        run = import_module(f"detection.benchmarks.{BENCHMARKS[name]}").run
        taken = inspect.signature(run).parameters
        figures = run(**{key: options[key] for key in taken if options.get(key) is not None})
        return {"benchmark": name} | {
            key: float(f"{value:.4g}") if isinstance(value, float) else value
            for key, value in figures.items()
        }
