"""`sharpwave compare_seizures`: the tables of docs/seizures.md."""

import argparse
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

from detection.management.method_command import DEFAULT_SEED, check_seed, markdown
from detection.methods.seizure_tables import bonn, detectors, live
from detection.methods.seizures.sources import open_sets
from portal import commands
from portal.eeg.errors import BadInput

TABLES = ("bonn", "detectors", "szcore", "live")


class Command(commands.Command):
    help = "Score the seizure detectors on public recordings, leaving each patient out."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("data", type=Path, metavar="DATA", help="holds the labelled folders")
        parser.add_argument(
            "--table", action="append", choices=TABLES, help="may be repeated; default: all"
        )
        parser.add_argument(
            "--seed", type=int, default=DEFAULT_SEED, metavar="N", help="as for build_starters"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        data, seed, wanted = (
            options["data"],
            check_seed(options["seed"]),
            options["table"] or TABLES,
        )
        if not data.is_dir():
            raise BadInput(f"{data}: no such folder")
        if "bonn" in wanted:
            self._print(bonn.rows(data))
        if set(wanted) == {"bonn"}:
            return
        with open_sets(data) as sets:
            unseen = detectors.leave_each_out(sets, seed)
            tables = {
                "detectors": detectors.rows(sets, unseen),
                "szcore": detectors.szcore_rows(sets, unseen),
                "live": live.rows(sets, unseen[0], seed),
            }
            for name, rows in tables.items():
                if name in wanted:
                    self._print(rows)

    def _print(self, rows: Iterable[Sequence[str]]) -> None:
        for line in chain(markdown(rows), [""]):
            self.stdout.write(line)
            self.stdout.flush()
