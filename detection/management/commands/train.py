"""`sharpwave train`: a model from a labelled folder."""

import argparse
from pathlib import Path
from typing import Any

from detection.management.method_command import (
    DEFAULT_SEED,
    MethodCommand,
    check_seed,
    progress_bar,
    writing,
)
from detection.methods.registry import get_method, load_model
from detection.methods.training import missing_channels, train
from portal.eeg.errors import BadInput


class Command(MethodCommand):
    help = "Train on every patient of a labelled folder, starting from any starter model."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        super().add_arguments(parser)
        parser.add_argument("--out", required=True, type=Path, metavar="FILE")
        parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="N")
        base = parser.add_mutually_exclusive_group()
        base.add_argument("--model", type=Path, metavar="FILE", help="start from this model")
        base.add_argument("--fresh", action="store_true", help="start from no model")

    def handle(self, *args: Any, **options: Any) -> None:
        method = get_method(options["method"])
        fresh = options["fresh"] or (method.no_starter and not options["model"])
        base = None if fresh else load_model(method, options["model"])
        out, seed = options["out"], check_seed(options["seed"])
        if out.is_dir():
            raise BadInput(f"{out}: --out must name a file, not a folder")
        with writing(out):
            out.parent.mkdir(parents=True, exist_ok=True)
        with self.labelled(options, method.kinds) as examples, progress_bar("Training") as show:
            lacks = [(one, missing_channels(method, one.signals)) for one in examples]
            usable = [one for one, lack in lacks if not lack]
            # With none that is usable, the method's refusal says more than "too few labels".
            model = train(method, usable or examples, base, seed, show)
        with writing(out):
            model.save(out)
        left_out = [f"{one.patient} is left out, as {lack}" for one, lack in lacks if lack]
        for text in (*left_out, *model.card.get("warnings", [])):
            self.warn(options["folder"], text)
        self.stdout.write(str(out))
