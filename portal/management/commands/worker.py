import signal
from argparse import SUPPRESS, ArgumentParser
from contextlib import suppress
from typing import Any

from portal import commands
from portal.database import migrate
from portal.logs import mute_warnings
from portal.records.jobs import QUEUES
from portal.workers import Workers, consume


class Command(commands.Command):
    help = "Run workers without the web server."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--queue",
            action="append",
            choices=QUEUES,
            help="one process each time it is given (default: one for every queue)",
        )
        parser.add_argument("--child", action="store_true", help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        queues = options["queue"] or QUEUES
        mute_warnings()
        if options["child"]:
            consume(queues[0])
            return
        migrate()
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt), Workers(queues):
            self.stderr.write(f"Working on: {', '.join(queues)}", str)
            while True:
                signal.pause()
