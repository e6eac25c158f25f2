"""A method's choices and moments as flags of a command."""

import argparse
from collections.abc import Sequence
from typing import Any

from detection.management.method_command import MethodCommand
from detection.methods.interface import Method, Options
from detection.methods.registry import METHODS, get_method
from detection.methods.running import check_options


class OptionsCommand(MethodCommand):
    """Takes --threshold, and a flag for each option of the method."""

    _offered: Sequence[str] = tuple(METHODS)

    def run_from_argv(self, argv: list[str]) -> None:
        # A method's options are known only once it is imported: import none but the one named.
        ahead = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
        ahead.add_argument("--method", nargs="?")
        named = ahead.parse_known_args(argv[2:])[0].method
        if named:
            self._offered = [named] if named in METHODS else []
        super().run_from_argv(argv)

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        super().add_arguments(parser)
        for name, settings in self._flags().items():
            parser.add_argument(f"--{name}", **settings)

    def method_options(self, method: Method, options: dict[str, Any]) -> Options:
        """Those that were given, checked against the method."""
        given = {name: options[name] for name in self._flags() if options[name] is not None}
        check_options(method, given)
        return given

    def _flags(self) -> dict[str, dict[str, Any]]:
        flags: dict[str, dict[str, Any]] = {
            "threshold": {"type": float, "help": "0 to 1; default: the model's"}
        }
        for method in map(get_method, self._offered):
            for name, values in method.choices.items():
                flags[name] = {"help": f"{' or '.join(values)}; default: {values[0]}"}
            for name, title in method.moments.items():
                flags[name] = {"type": float, "metavar": "S", "help": f"{title}, in seconds"}
        return flags
