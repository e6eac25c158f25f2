"""`sharpwave stream`: a file or an LSL source, sent to a portal as it is taken."""

import asyncio
import os
import signal
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from detection.live.client.lsl import Lsl
from detection.live.client.replay import Replay
from detection.live.client.sender import Sender, socket_address
from detection.live.client.source import Source
from detection.live.management.lines import LinesCommand
from detection.live.protocol import Message
from portal.eeg.errors import BadInput
from portal.eeg.importing import open_recording
from portal.eeg.options import add_answer_flags, answers_from

SLOWEST, FASTEST = 0.01, 10_000.0
FAREWELL_S = 10.0
"""After Ctrl-C, how long the portal gets to take the last blocks."""


class Command(LinesCommand):
    help = "Send a file or an LSL source to a portal, and print its alarms and triggers as JSON."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, nargs="?", help="a recording to replay")
        add("--lsl", metavar="NAME", help="a Lab Streaming Layer source, in place of a file")
        add("--url", required=True, help="the portal's address")
        add("--token", metavar="T", help="an API token; default: $SHARPWAVE_TOKEN")
        add("--cohort", metavar="NAME", required=True)
        add("--patient", metavar="CODE", required=True, help="created if new")
        add("--speed", metavar="X", type=float, help="of a replay; default: 1")
        add("--preset", metavar="NAME", help="the detector's: seizures (the default) or absence")
        add("--resume", metavar="ID", type=int, help="go on with this stream of yours")
        add("--arm", dest="armed", action="store_true", help="start with the triggers on")
        add("--refractory", dest="refractory_s", metavar="S", type=float, help="default: 10")
        add("--cap", dest="hourly_cap", metavar="N", type=int, help="triggers an hour; default: 30")
        add("--max-delay", dest="max_delay_s", metavar="S", type=float, help="default: 2")
        add("--stimulator", action="store_true", help="answer triggers with a simulated stimulus")
        add_answer_flags(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        url, token = options["url"], options["token"] or os.environ.get("SHARPWAVE_TOKEN", "")
        socket_address(url)  # Before the file is read, which may take a while.
        if not (token.strip().isascii() and token.strip().isalnum()):
            raise BadInput("give a token from `adduser --token` with --token or SHARPWAVE_TOKEN")
        asked = _given(options, "cohort", "patient", "preset", "resume")
        asked["triggers"] = _given(options, "armed", "refractory_s", "hourly_cap", "max_delay_s")
        with _source(options) as source:
            self._notes = source.notes
            sender = Sender(url, token.strip(), source, asked, self._hear, options["stimulator"])
            try:
                asyncio.run(_until_stopped(sender))
            except asyncio.CancelledError:
                raise BadInput("stopped before the portal could end the stream") from None

    def _hear(self, message: Message) -> None:
        if message["type"] != "ack":
            self.tell(message)
        if message["type"] == "started":  # No sooner, so that a refusal stays one line.
            for note in self._notes:
                self.stderr.write(note, str)


def _given(options: dict[str, Any], *names: str) -> Message:
    return {name: options[name] for name in names if options[name] is not None}


@contextmanager
def _source(options: dict[str, Any]) -> Iterator[Source]:
    path, speed, answers = options["file"], options["speed"], answers_from(options)
    if (path is None) == (options["lsl"] is None):
        raise BadInput("give either a FILE or --lsl NAME")
    if path is None:
        if speed is not None or answers.rate_hz:
            raise BadInput("--speed and --rate are for a file, not for --lsl")
        yield Lsl(options["lsl"], answers.unit)
        return
    if speed is not None and not SLOWEST <= speed <= FASTEST:
        raise BadInput(f"--speed must be from {SLOWEST:g} to {FASTEST:g}, not {speed:g}")
    with open_recording(path, answers) as signals:
        yield Replay(signals, path.name, speed or 1.0)


async def _until_stopped(sender: Sender) -> None:
    """Ctrl-C ends the stream in good order."""
    loop, running = asyncio.get_running_loop(), asyncio.create_task(sender.run())

    def stop() -> None:
        loop.call_later(FAREWELL_S if sender.stop() else 0, running.cancel)

    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stop)
    await running
