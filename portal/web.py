"""The web server. One Python process uses one core, so several may share the port."""

import gc
import os
import signal
import socket
import tempfile

import uvicorn
from django.conf import settings

from portal.children import Child, when_orphaned
from portal.eeg.errors import BadInput

EVERY_ADDRESS = ("0.0.0.0", "::")
LAST_REQUESTS_S = 5


def bind(host: str, port: int) -> socket.socket:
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


def name_of(host: str) -> str:
    name = socket.gethostname() if host in EVERY_ADDRESS else host
    return f"[{name}]" if ":" in name else name


def load(host: str) -> uvicorn.Server:
    settings.ALLOWED_HOSTS.append(name_of(host))
    # Request bodies are spooled there, and the system's own folder may be small or RAM.
    tempfile.tempdir = str(settings.FILE_UPLOAD_TEMP_DIR)
    config = uvicorn.Config(
        "portal.asgi:application",
        lifespan="off",
        log_config=None,
        access_log=False,  # Addresses may hold a search for a patient's name.
        timeout_graceful_shutdown=LAST_REQUESTS_S,
    )
    config.load()
    gc.freeze()  # Searching all that is loaded would hold up live streams now and then.
    # Having once freed a block this large, the C library keeps smaller ones for the next request,
    # where it would have the system map and clear each page's arrays anew.
    bytes(16 << 20)
    return uvicorn.Server(config)


def sibling(host: str, listener: socket.socket) -> Child:
    descriptor = listener.fileno()
    return Child("web process", ["serve", f"--host={host}", f"--child={descriptor}"], [descriptor])


def serve_as_sibling(host: str, descriptor: int) -> None:
    when_orphaned(lambda: os.kill(os.getpid(), signal.SIGTERM))
    load(host).run([socket.socket(fileno=descriptor)])
