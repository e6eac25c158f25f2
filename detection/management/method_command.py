"""What the commands that run, train or score a method share."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tqdm import tqdm

from detection.methods.examples import from_folder
from detection.methods.interface import Example, OnProgress
from detection.methods.registry import METHODS
from portal.commands import Command
from portal.eeg.errors import BadInput
from portal.eeg.options import add_answer_flags, answers_from

DEFAULT_SEED = 0


class FolderCommand(Command):
    """Takes --rate and --unit for files that do not state them."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        add_answer_flags(parser)

    def warn(self, about: object, text: str) -> None:
        self.stderr.write(f"{about}: warning: {text}")

    @contextmanager
    def labelled(
        self, options: dict[str, Any], kind: str | Sequence[str]
    ) -> Iterator[list[Example]]:
        """The examples in the folder. Warnings wait for success, so that a failure is one line."""
        folder = options["folder"]
        warnings: list[str] = []
        with from_folder(folder, kind, answers_from(options), warnings.append) as examples:
            try:
                yield examples
            except BadInput as error:
                raise BadInput(f"{folder}: {error}") from error
        for text in warnings:
            self.warn(folder, text)


class MethodCommand(FolderCommand):
    """Takes --method too."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--method", required=True, help=f"one of {', '.join(METHODS)}")
        super().add_arguments(parser)


def check_seed(seed: int) -> int:
    if seed < 0:
        raise BadInput(f"--seed must be 0 or more, not {seed}")
    return seed


def markdown(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """The lines of a table whose first row is its headings."""
    for number, cells in enumerate(rows):
        yield f"| {' | '.join(cells)} |"
        if number == 0:
            yield "|---" * len(cells) + "|"


@contextmanager
def progress_bar(title: str) -> Iterator[OnProgress]:
    """A bar on standard error, shown only on a terminal."""
    layout = "{l_bar}{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, desc=title, bar_format=layout, disable=None, leave=False) as bar:

        def show(done: float, loss: float | None) -> None:
            if loss is not None:
                bar.set_postfix(loss=loss, refresh=False)
            bar.update(done - bar.n)

        yield show


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write at `path` into bad input."""
    try:
        yield
    except OSError as error:
        raise BadInput(f"{path}: cannot write here: {error.strerror}") from error
