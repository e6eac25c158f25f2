"""`sharpwave stimulator`: a simulated stimulator behind a webhook."""

import os
import signal
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from detection.live.client.stimulator import Stimulator
from detection.live.management.lines import LinesCommand
from portal.eeg.errors import BadInput


class Command(LinesCommand):
    help = "Receive a webhook's triggers, check their signatures, and print a line for each."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--secret", help="the webhook's; default: $SHARPWAVE_WEBHOOK_SECRET")
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=0, help="default: any that is free")

    def handle(self, *args: Any, **options: Any) -> None:
        host, port = options["host"], options["port"]
        secret = options["secret"] or os.environ.get("SHARPWAVE_WEBHOOK_SECRET")
        if not secret:
            raise BadInput("give the webhook's secret with --secret or SHARPWAVE_WEBHOOK_SECRET")
        try:
            stimulator = Stimulator((host, port), secret, self.tell)
        except (OSError, OverflowError) as error:
            raise BadInput(f"cannot listen on {host} port {port}: {error}") from error
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with stimulator, suppress(KeyboardInterrupt):
            self.tell({"type": "listening", "url": f"http://{host}:{stimulator.server_port}/"})
            stimulator.serve_forever()
