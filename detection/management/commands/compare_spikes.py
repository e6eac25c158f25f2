"""`sharpwave compare_spikes`: one table of all spike methods on the same recordings."""

import argparse
from pathlib import Path
from typing import Any

from detection.management.method_command import DEFAULT_SEED, check_seed, markdown
from detection.methods.spike_table import rows
from portal import commands
from portal.eeg.errors import BadInput


class Command(commands.Command):
    help = "Score every spike method's starter on the same public recordings, as a Markdown table."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("data", type=Path, metavar="DATA", help="holds the labelled folders")
        parser.add_argument("--method", action="append", help="may be repeated; default: all")
        parser.add_argument(
            "--seed", type=int, default=DEFAULT_SEED, metavar="N", help="as for build_starters"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        data, seed = options["data"], check_seed(options["seed"])
        if not data.is_dir():
            raise BadInput(f"{data}: no such folder")
        for line in markdown(rows(data, seed, options["method"] or ())):
            self.stdout.write(line)
            self.stdout.flush()
