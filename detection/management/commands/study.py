"""`sharpwave study`: the comparisons of the post-stroke study, on a folder of diagnosed people."""

import argparse
from datetime import date
from pathlib import Path
from typing import Any

from tqdm import tqdm

from detection.management.method_command import DEFAULT_SEED, FolderCommand, check_seed
from detection.methods import confounds
from detection.methods.wavelet import splits, study
from detection.methods.wavelet.comparisons import GROUPS
from portal.eeg.kinds import VERDICT


class Command(FolderCommand):
    help = "Compare variants of wavelet-lr on one split of the patients, and print CSV."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        super().add_arguments(parser)
        parser.add_argument("--split", choices=list(splits.SPLITS), default="patient")
        parser.add_argument(
            "--test-from", type=date.fromisoformat, metavar="DATE", help="implies --split date"
        )
        parser.add_argument("--only", action="append", choices=list(GROUPS), help="default: all")
        parser.add_argument("--shuffle", action="store_true", help="deal the diagnoses at random")
        parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="N")

    def handle(self, *args: Any, **options: Any) -> None:
        seed, test_from = check_seed(options["seed"]), options["test_from"]
        with self.labelled(options, VERDICT) as found:
            examples = splits.shuffled(found, seed) if options["shuffle"] else found
            sides = splits.split(
                examples, "date" if test_from else options["split"], seed, test_from
            )
            bench = study.Bench(*sides, seed)
            todo = bench.variants(options["only"] or GROUPS)
            results = [bench.result(one) for one in tqdm(todo, disable=None, leave=False)]
        warnings = [*[splits.SHUFFLED] * options["shuffle"], *confounds.warnings(examples)]
        for text in warnings:
            self.warn(options["folder"], text)
        self.stdout.write(study.table(results, warnings), ending="")
