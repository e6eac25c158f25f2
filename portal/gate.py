"""Django stores a request's whole body before any view runs. This refuses large ones sooner."""

import json
import shutil
from collections.abc import Awaitable, Callable
from typing import Any

from django.conf import settings

from portal.accounts.sockets import current_user
from portal.eeg.limits import FILE_BYTES
from portal.faults import fault_behind

ANYONE_MAY_SEND = 1_000_000

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]


class Gate:
    def __init__(self, application: Callable[..., Awaitable[None]]) -> None:
        self.application = application

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        answering = False

        async def answer(message: Message) -> None:
            nonlocal answering
            answering = True
            await send(message)

        try:
            if not (refusal := await _refusal(scope)):
                await self.application(scope, receive, answer)
                return
        except Exception as error:  # Storing the body comes before Django's own handling of errors.
            if answering or not (fault := fault_behind(error)):
                raise
            refusal = fault.status, fault.detail
        status, detail = refusal
        headers = [(b"content-type", b"application/json")]
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": json.dumps({"detail": detail}).encode()})


async def _refusal(scope: Message) -> tuple[int, str] | None:
    headers = dict(scope["headers"])
    if "\0" in scope["path"] or b"%00" in scope["query_string"]:
        return 400, "An address may not hold NUL."
    if b"transfer-encoding" in headers:
        return 411, "A request's body needs a Content-Length."
    length = int(headers.get(b"content-length", 0))
    if length <= ANYONE_MAY_SEND:
        return None
    if not await current_user(scope):
        return 401, "Log in, or give a valid token, to send a file."
    if length > FILE_BYTES.most:
        return 413, f"The upload is larger than the limit of {FILE_BYTES.most / 1e9:.0f} GB."
    if 2 * length > shutil.disk_usage(settings.HOME).free:
        return 413, "The server has too little free space for this upload."
    return None
