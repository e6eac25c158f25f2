"""A simulated stimulator: it only says what a real one would do. Also a model webhook receiver."""

import hmac
import json
import threading
import time
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from detection.live import protocol
from detection.live.protocol import Message

FRESH_S = 5.0
MAX_BODY = 65_536


def stimulate(trigger: Message) -> Message:
    return {
        "type": "stimulus",
        "simulated": True,
        "trigger": trigger["id"],
        "time": trigger["time"],
    }


class Stimulator(ThreadingHTTPServer):
    """Acts on a request that is signed with `secret`, is fresh, and has not come before."""

    def __init__(
        self, address: tuple[str, int], secret: str, tell: Callable[[Message], None]
    ) -> None:
        self._secret, self._tell = secret, tell
        self._served: set[str] = set()
        self._guard = threading.Lock()
        super().__init__(address, _Handler)

    def consider(self, timestamp: str, signature: str, body: bytes) -> HTTPStatus:
        with self._guard:
            try:
                trigger = self._verified(timestamp, signature, body)
                told = stimulate(trigger) | {"recording": trigger["recording"]}
            except (ValueError, KeyError, TypeError) as error:
                self._tell({"type": "refused", "detail": str(error)})
                return HTTPStatus.FORBIDDEN
            self._served.add(signature)
            self._tell(told)
        return HTTPStatus.NO_CONTENT

    def _verified(self, timestamp: str, signature: str, body: bytes) -> Any:
        expected = protocol.signature(self._secret, timestamp, body)
        if not hmac.compare_digest(expected.encode(), signature.encode()):
            raise ValueError("the signature is wrong")
        if not abs(time.time() - float(timestamp)) <= FRESH_S:
            raise ValueError(f"the time stamp is over {FRESH_S:g} s from this machine's clock")
        if signature in self._served:
            raise ValueError("this request has come before")
        return json.loads(body)


class _Handler(BaseHTTPRequestHandler):
    server: Stimulator
    timeout = FRESH_S

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "")[:10]
        body = self.rfile.read(min(int(length), MAX_BODY)) if length.isdecimal() else b""
        names = (protocol.TIMESTAMP_HEADER, protocol.SIGNATURE_HEADER)
        timestamp, signature = (self.headers.get(name, "") for name in names)
        self.send_response(self.server.consider(timestamp, signature, body))
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        """Each request is told as JSON already."""
