"""Sends a source's samples to a portal, over as many connections as it takes."""

import asyncio
import json
import time
import uuid
from collections.abc import Callable
from datetime import datetime
from urllib.parse import urlsplit

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import InvalidStatus, WebSocketException

from detection.live import protocol
from detection.live.client.outbox import Outbox
from detection.live.client.source import Source
from detection.live.client.stimulator import stimulate
from detection.live.protocol import Message
from detection.live.tasks import together
from portal.eeg.errors import BadInput

SHORTEST_WAIT_S, LONGEST_WAIT_S, GIVE_UP_S = 0.25, 3.0, 3600.0
PING_S = 5.0
_SCHEMES = {"http": "ws", "https": "wss", "ws": "ws", "wss": "wss"}


def socket_address(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.hostname and parts.port != 0 and "@" not in parts.netloc:
            parts.hostname.encode("idna")
            prefix = parts.path.rstrip("/").removesuffix(protocol.PATH.rstrip("/"))
            return f"{_SCHEMES[parts.scheme]}://{parts.netloc}{prefix}{protocol.PATH}"
    except (ValueError, KeyError):
        pass
    raise BadInput(f"--url must be the portal's address, as http://localhost:8000, not {url!r}")


class Sender:
    """`asked` goes into the `start` message. `tell` hears everything, acknowledgements too."""

    def __init__(
        self,
        url: str,
        token: str,
        source: Source,
        asked: Message,
        tell: Callable[[Message], None],
        stimulator: bool = False,
    ) -> None:
        self._url, self._address, self._token = url, socket_address(url), token
        self._source, self._tell, self._stimulator = source, tell, stimulator
        described = {"name": source.name[:255], "rate_hz": source.rate_hz}
        notes = {"notes": [note[:500] for note in source.notes[:20]]}
        self._start = {"type": "start", "version": protocol.VERSION, "key": uuid.uuid4().hex}
        self._start |= described | notes | {"channels": source.channels} | asked
        self._outbox = Outbox()
        self._taking: asyncio.Task[None] | None = None
        self._lost: float | None = None

    async def run(self) -> None:
        """Until the stream has ended. Raises BadInput if the portal refuses it or stays away."""
        wait = SHORTEST_WAIT_S
        try:
            while cause := await self._attempt():
                if self._lost is None:
                    self._lost, wait = time.monotonic(), SHORTEST_WAIT_S
                    self._tell({"type": "disconnected", "detail": cause})
                if time.monotonic() - self._lost > GIVE_UP_S:
                    raise BadInput(f"{self._url}: gave up after {GIVE_UP_S / 60:g} min: {cause}")
                await asyncio.sleep(wait)
                wait = min(2 * wait, LONGEST_WAIT_S)
        finally:
            self.stop()

    def stop(self) -> bool:
        """Take no more samples, so that the stream ends. False if it has not begun."""
        if self._taking:
            self._taking.cancel()
        self._outbox.close()
        return self._taking is not None

    async def _attempt(self) -> str | None:
        """Why the connection was lost, or None if the stream is over."""
        try:
            async with connect(
                self._address,
                additional_headers={"Authorization": f"Token {self._token}"},
                compression=None,
                proxy=None,
                ping_interval=PING_S,
                close_timeout=1,
            ) as socket:
                await self._converse(socket)
        except (OSError, WebSocketException) as error:
            status = error.response.status_code if isinstance(error, InvalidStatus) else None
            if status in (401, 403):
                raise BadInput(
                    f"{self._url}: the portal refused the token, or does not go by this address"
                ) from error
            cause = str(error) or type(error).__name__
            if self._taking is None:
                raise BadInput(f"{self._url}: no Sharpwave portal answers: {cause}") from error
            return cause
        return None

    async def _converse(self, socket: ClientConnection) -> None:
        clocks = {"clock": time.monotonic(), "now": datetime.now().isoformat()}
        await socket.send(json.dumps(self._start | clocks))
        answer = self._understood(await socket.recv())
        if answer["type"] == "ended":
            self._on_end(answer)
            return
        if answer["type"] != "started":
            raise BadInput(f"{self._url}: this is no Sharpwave portal")
        self._tell(answer | {"type": "resumed"} if self._taking else answer)
        # Should the recording be deleted meanwhile, a reconnect must not start another.
        self._start["resume"] = answer["recording"]
        self._outbox.acknowledge(answer["next"])
        self._taking = self._taking or asyncio.create_task(self._take(answer))
        await together(self._listen(socket), self._send(socket))

    async def _take(self, started: Message) -> None:
        try:
            async for piece in self._source.pieces(started["next"], started["silent_s"]):
                self._outbox.add(piece)
                if self._source.can_wait:
                    await self._outbox.room()
        finally:
            self._outbox.close()

    async def _send(self, socket: ClientConnection) -> None:
        seq = -1
        try:
            while block := await self._outbox.after(seq):
                await socket.send(block.pack())
                seq = block.seq
            self._check_source()
            await socket.send(json.dumps({"type": "end"}))
        except WebSocketException:
            pass  # The listener may still have the portal's last word to read.
        await asyncio.Future()

    def _check_source(self) -> None:
        """A source that failed leaves its stream open, so that it stalls and raises the alarm."""
        if self._taking and self._taking.done() and not self._taking.cancelled():
            try:
                self._taking.result()
            except OSError as error:
                again = f"go on with --resume {self._start['resume']}"
                raise BadInput(f"{error}; {again}") from error

    async def _listen(self, socket: ClientConnection) -> None:
        while (message := self._understood(await socket.recv()))["type"] != "ended":
            self._tell(message)
            if message["type"] == "ack":
                self._lost = None
                self._outbox.acknowledge(message["next"])
            elif message["type"] == "alarm":
                self._start["heard"] = message["id"]
            elif message["type"] == "trigger" and self._stimulator:
                self._tell(stimulate(message))
                await socket.send(json.dumps({"type": "stimulated", "trigger": message["id"]}))
        self._on_end(message)

    def _on_end(self, ended: Message) -> None:
        self._tell(ended)
        self._outbox.acknowledge(ended["next"])
        if not self._outbox.closed or len(self._outbox):
            raise BadInput(f"stream {ended['recording']} takes no more samples. {ended['ending']}")

    def _understood(self, text: str | bytes) -> Message:
        try:
            message: Message = json.loads(text)
            if message["type"] == "error":
                raise BadInput(f"{self._source.name}: {message['detail']}")
        except (ValueError, KeyError, TypeError):
            raise BadInput(f"{self._url}: this is no Sharpwave portal") from None
        return message
