"""The `sharpwave` command: Django's command line, with a short cut for the file commands."""

import os
import sys
from importlib import import_module

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class

# These need no database, so they skip the seconds that loading the web stack takes.
FILE_COMMANDS = {
    "inspect": "portal.records",
    "detect": "detection",
    "train": "detection",
    "evaluate": "detection",
    "study": "detection",
    "benchmark": "detection",
    "build_starters": "detection",
    "compare_spikes": "detection",
    "compare_seizures": "detection",
    "stream": "detection.live",
    "stimulator": "detection.live",
    "erp": "annotations.analyses",
}


def main() -> None:
    argv = ["sharpwave", *sys.argv[1:]]
    name = argv[1] if len(argv) > 1 else ""
    if name in FILE_COMMANDS:
        load_command_class(FILE_COMMANDS[name], name).run_from_argv(argv)
        return
    if name in ("serve", "worker"):
        # NumPy's threads spin while they wait, which takes the cores from the portal's other work.
        os.environ.setdefault("OMP_NUM_THREADS", "1")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    _check_settings()
    execute_from_command_line(argv)


def _check_settings() -> None:
    """Django would bury a wrong one under a traceback."""
    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except (ImproperlyConfigured, OSError) as error:
        print(f"CommandError: {error}", file=sys.stderr)
        sys.exit(2)
