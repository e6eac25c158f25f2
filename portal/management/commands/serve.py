import os
import signal
from argparse import SUPPRESS, ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import call_command

from portal import commands, web
from portal.accounts.credentials import DEMO_ADMIN, set_random_password
from portal.accounts.models import Role, User
from portal.database import migrate, turn
from portal.eeg.errors import BadInput
from portal.logs import mute_warnings
from portal.records.jobs import QUEUES
from portal.web import EVERY_ADDRESS as EVERY_ADDRESS
from portal.workers import Workers

MOST_PROCESSES = 64


class Command(commands.Command):
    help = "Migrate, then start the web server and the workers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add simulated patients")
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--no-workers", action="store_true", help="only the web server; see `worker`"
        )
        parser.add_argument(
            "--processes",
            type=int,
            default=os.environ.get("SHARPWAVE_WEB_PROCESSES", min(os.cpu_count() or 1, 2)),
            metavar="N",
            help="of the web server (default: 2, or 1 on one core)",
        )
        parser.add_argument("--child", type=int, help=SUPPRESS)

    def handle(self, *args: Any, **options: Any) -> None:
        host, processes = options["host"], options["processes"]
        mute_warnings()
        if options["child"] is not None:
            web.serve_as_sibling(host, options["child"])
            return
        if not 1 <= processes <= MOST_PROCESSES:
            raise BadInput(f"--processes must be from 1 to {MOST_PROCESSES}, not {processes}")
        listener = web.bind(host, options["port"])
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with listener, suppress(KeyboardInterrupt):
            migrate()
            self._welcome(options["demo"])
            server = web.load(host)
            listener.listen()
            siblings = [web.sibling(host, listener) for _ in range(processes - 1)]
            with Workers(() if options["no_workers"] else QUEUES, siblings):
                port = listener.getsockname()[1]
                self.stdout.write(f"Sharpwave is at http://{web.name_of(host)}:{port}/")
                self.stdout.flush()
                server.run([listener])

    def _welcome(self, demo: bool) -> None:
        self.stderr.write(f"Data folder: {settings.HOME}", str)
        if demo:
            call_command("demo")
            return
        with turn():  # Several web processes may start for the first time together.
            if User.objects.filter(role=Role.ADMIN).exclude(username=DEMO_ADMIN).exists():
                return
            admin = User(username="admin", role=Role.ADMIN)
            if User.objects.filter(username=admin.username).exists():
                raise BadInput("there is no admin: make one with adduser NAME --role admin")
            self.stdout.write(f"Admin login: admin / {set_random_password(admin)} (shown once)")
