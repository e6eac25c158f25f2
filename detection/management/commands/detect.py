"""`sharpwave detect`: one table of events for each recording."""

import argparse
import atexit
import gc
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from detection.management import batch
from detection.management.method_command import progress_bar, writing
from detection.management.option_flags import OptionsCommand
from detection.methods.interface import Findings, Skip
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.importing import open_recording
from portal.eeg.options import answers_from

_MOST_SKIPS_LISTED = 20
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class Command(OptionsCommand):
    help = "Detect events in recordings, and write <stem>_events.tsv for each."

    def run_from_argv(self, argv: list[str]) -> None:
        # Numba and SciPy make a great many objects that last. Searching them for garbage, as they
        # load and again at exit, would take a quarter of the time that a short recording needs.
        atexit.register(gc.freeze)
        usual = gc.get_threshold()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        try:
            super().run_from_argv(argv)
        finally:
            gc.set_threshold(*usual)

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="file, zip, folder")
        super().add_arguments(parser)
        parser.add_argument("--out", required=True, type=Path, metavar="DIR")
        parser.add_argument("--model", type=Path, metavar="FILE", help="default: the starter model")

    def handle(self, *args: Any, **options: Any) -> None:
        self._method = get_method(options["method"])
        self._model = load_model(self._method, options["model"])
        self._answers = answers_from(options)
        self._options = self.method_options(self._method, options)
        with TemporaryDirectory(prefix="sharpwave-") as scratch:
            failures = self._detect_all(
                batch.Batch(options["paths"], Path(scratch)), options["out"]
            )
        if failures:
            for failure in failures[:-1]:
                self.stderr.write(f"CommandError: {failure}")
            raise BadInput(failures[-1])

    def _detect_all(self, todo: batch.Batch, out: Path) -> list[str]:
        """Go on past a bad recording, and return what went wrong."""
        failures = list(todo.failures)
        for warning in todo.warnings:
            self.stderr.write(warning)
        with writing(out):
            out.mkdir(parents=True, exist_ok=True)
        names = batch.events_names([item.path for item in todo.items])
        for item, name in zip(todo.items, names, strict=True):
            try:
                self._detect(item, out / name)
            except BadInput as error:
                hint = ": give --rate" if isinstance(error, NeedsInput) else ""
                failures.append(batch.naming(item.title, item.path, f"{error}{hint}"))
        return failures

    def _detect(self, item: batch.Item, target: Path) -> None:
        with writing(target):
            batch.check_replaceable(target)
        findings = self._analyse(item)
        for skip in findings.skips[:_MOST_SKIPS_LISTED]:
            self.warn(item.title, _describe(skip))
        if (more := len(findings.skips) - _MOST_SKIPS_LISTED) > 0:
            self.warn(item.title, f"skipped {more} more stretches")
        with writing(target):
            batch.write_events(target, findings.detections)
        self.stdout.write(f"{item.title}: {len(findings.detections)} found, written to {target}")

    def _analyse(self, item: batch.Item) -> Findings:
        answers = replace(self._answers, channels=item.answers.channels)
        with open_recording(item.path, answers) as signals:
            with progress_bar(item.path.name) as show:
                findings = analyse_all(
                    self._method,
                    signals,
                    self._model,
                    self._options,
                    lambda done: show(done, None),
                    brief=True,
                )
            for text in (*signals.header.warnings, *findings.notes):
                self.warn(item.title, text)
        return findings


def _describe(skip: Skip) -> str:
    where = skip.channel or "all channels"
    return f"skipped {where} from {skip.start:.1f} to {skip.stop:.1f} s: {skip.reason}"
