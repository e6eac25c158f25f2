import gc
import signal
import socket
import tempfile
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

import uvicorn
from django.conf import settings
from django.core.management import call_command

from portal import commands
from portal.accounts.credentials import DEMO_ADMIN, set_random_password
from portal.accounts.models import Role, User
from portal.database import migrate, turn
from portal.eeg.errors import BadInput
from portal.logs import mute_warnings
from portal.records.jobs import QUEUES
from portal.workers import Workers

EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(commands.Command):
    help = "Migrate, then start the web server and the workers."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add simulated patients")
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--no-workers", action="store_true", help="only the web server; see `worker`"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        host = options["host"]
        listener = _bind(host, options["port"])
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with listener, suppress(KeyboardInterrupt):
            migrate()
            mute_warnings()
            self._welcome(options["demo"])
            name = socket.gethostname() if host in EVERY_ADDRESS else host
            name = f"[{name}]" if ":" in name else name
            settings.ALLOWED_HOSTS.append(name)
            # Request bodies are spooled there, and the system's own folder may be small or RAM.
            tempfile.tempdir = str(settings.FILE_UPLOAD_TEMP_DIR)
            config = uvicorn.Config(
                "portal.asgi:application",
                lifespan="off",
                log_config=None,
                access_log=False,  # Addresses may hold a search for a patient's name.
                timeout_graceful_shutdown=5,
            )
            config.load()
            gc.freeze()  # Searching all that is loaded would hold up live streams now and then.
            with Workers(() if options["no_workers"] else QUEUES):
                listener.listen()
                self.stdout.write(f"Sharpwave is at http://{name}:{listener.getsockname()[1]}/")
                self.stdout.flush()
                uvicorn.Server(config).run([listener])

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


def _bind(host: str, port: int) -> socket.socket:
    """Claim the port before anything slow, so that a taken one is said at once."""
    listener = socket.socket(
        socket.AF_INET6 if ":" in host else socket.AF_INET, proto=socket.IPPROTO_TCP
    )
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        listener.close()
        raise BadInput(f"cannot listen on {host} port {port}: {error}") from error
    return listener
