"""`sharpwave evaluate`: a model's scores on a labelled folder."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

from detection.management.option_flags import OptionsCommand
from detection.methods.evaluation import evaluate
from detection.methods.registry import get_method, load_model
from detection.methods.training import patients_seen
from portal.eeg.errors import BadInput


class Command(OptionsCommand):
    help = "Score a model on a labelled folder, and print the scores as JSON."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="FOLDER")
        super().add_arguments(parser)
        parser.add_argument("--model", type=Path, metavar="FILE", help="default: the starter model")
        parser.add_argument(
            "--tolerance",
            type=float,
            default=0.25,
            metavar="S",
            help="how far a detected peak may lie from its mark; default: 0.25",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        method = get_method(options["method"])
        model = load_model(method, options["model"])
        folder, tolerance = options["folder"], options["tolerance"]
        if not 0 <= tolerance < math.inf:
            raise BadInput(f"--tolerance must be 0 s or more, not {tolerance}")
        chosen = self.method_options(method, options)
        with self.labelled(options, method.kinds) as examples:
            scores = evaluate(method, model, examples, tolerance, options=chosen)
        if seen := patients_seen(model) & {example.patient for example in examples}:
            names = ", ".join(sorted(seen))
            self.warn(folder, f"the model was trained on {names}, so these scores flatter it")
        for text in model.card.get("warnings", []):
            self.warn(method.name, text)
        self.stdout.write(json.dumps({"method": method.name} | scores, indent=2))
