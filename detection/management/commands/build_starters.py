"""`sharpwave build_starters`: the models that ship in the package, from public recordings."""

import argparse
from importlib import import_module
from pathlib import Path
from typing import Any

from detection.management.method_command import DEFAULT_SEED, check_seed, writing
from detection.methods.registry import METHODS, STARTERS, get_method, starter_path
from portal import commands
from portal.eeg.errors import BadInput


class Command(commands.Command):
    help = "Rebuild the starter models. The same data and seed give the same bytes."

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("data", type=Path, metavar="DATA", help="holds the labelled folders")
        parser.add_argument("--method", help=f"one of {', '.join(METHODS)}; default: all")
        parser.add_argument("--seed", type=int, default=DEFAULT_SEED, metavar="N")
        parser.add_argument(
            "--out", type=Path, default=STARTERS, metavar="DIR", help="default: inside the package"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        data, out, seed = options["data"], options["out"], check_seed(options["seed"])
        if not data.is_dir():
            raise BadInput(f"{data}: no such folder")
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
        for name in [options["method"]] if options["method"] else METHODS:
            method = get_method(name)
            if method.no_starter:
                if options["method"]:
                    raise BadInput(f"{name} has no starter model, as {method.no_starter}")
                continue
            package = METHODS[name].partition(":")[0]
            model = import_module(f"{package}.starter").build(data, seed)
            method.check(model)
            target = out / starter_path(name).name
            with writing(target):
                model.save(target)
            self.stdout.write(str(target))
