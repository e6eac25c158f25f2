"""The command-line flags that answer for a recording, shared by the commands that read one."""

from argparse import ArgumentParser
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from portal.eeg import units
from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.importing import open_recording
from portal.eeg.signals import Signals


def add_answer_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--rate", type=float, metavar="HZ", help="the true sampling rate")
    parser.add_argument("--unit", metavar="U", help=f"the true unit: {', '.join(units.CHOICES)}")


@contextmanager
def open_with_flags(path: Path, options: Mapping[str, Any]) -> Iterator[Signals]:
    """As `open_recording`, answered by the parsed flags. An unknown rate asks for `--rate`."""
    answers = Answers(rate_hz=options["rate"], unit=options["unit"])
    with ExitStack() as stack:
        try:
            signals = stack.enter_context(open_recording(path, answers))
        except NeedsInput as error:
            raise BadInput(f"{error}; give it with --rate HZ") from error
        yield signals
