"""The command-line flags that answer for a recording, shared by the commands that read one."""

from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from portal.eeg import units
from portal.eeg.answers import Answers


def add_answer_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--rate", type=float, metavar="HZ", help="the true sampling rate")
    parser.add_argument("--unit", metavar="U", help=f"the true unit: {', '.join(units.CHOICES)}")


def answers_from(options: Mapping[str, Any]) -> Answers:
    """From the parsed flags."""
    return Answers(rate_hz=options["rate"], unit=options["unit"])
