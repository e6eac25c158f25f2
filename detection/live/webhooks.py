"""Sending a trigger to its cohort's webhook: once, and never on the detector's time."""

import http.client
import json
import threading
import time
from contextlib import closing
from urllib.parse import SplitResult, urlsplit

from django.db import connection

from detection.live import protocol
from detection.live.models import Stream, Trigger, Webhook
from detection.live.protocol import Message
from portal.eeg.errors import BadInput

TIMEOUT_S = 2.0
DELIVERED = "delivered"


def parse_address(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        plain = url.isascii() and url.isprintable() and " " not in url and "@" not in parts.netloc
        if plain and parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise BadInput(
        f"An address starts with http:// or https:// and holds no login, unlike {url!r}."
    )


def dispatch(stream: Stream, message: Message, taken: float) -> None:
    """Returns at once. `taken` is when the deciding sample was taken, by `time.monotonic`."""
    threading.Thread(target=_deliver, args=(stream.pk, message, taken), daemon=True).start()


def _deliver(pk: int, message: Message, taken: float) -> None:
    with closing(connection):
        stream = Stream.objects.select_related("recording__patient__cohort").filter(pk=pk).first()
        if stream is None:
            return
        patient = stream.recording.patient
        webhook = Webhook.objects.filter(cohort=patient.cohort, enabled=True).first()
        if webhook is None:
            return
        body = message | {"recording": pk, "cohort": patient.cohort.name, "patient": patient.code}
        outcome = post(webhook, json.dumps(body).encode(), taken + stream.max_delay_s)
        delay_s = time.monotonic() - taken if outcome == DELIVERED else None
        Trigger.objects.filter(pk=message["id"]).update(webhook=outcome, webhook_s=delay_s)
        stream.announce()


def post(webhook: Webhook, body: bytes, deadline: float) -> str:
    """What came of it. http.client follows no redirect and asks no proxy.

    There is no second try: a late stimulus is worse than none.
    """
    parts = parse_address(webhook.url)
    kind = http.client.HTTPSConnection if parts.scheme == "https" else http.client.HTTPConnection
    try:
        with closing(kind(parts.netloc, timeout=TIMEOUT_S)) as receiver:
            receiver.connect()
            if time.monotonic() > deadline:  # Looking up a name knows no time-out.
                return "not sent: connecting took too long"
            target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
            receiver.request("POST", target, body, _headers(webhook.secret, body))
            with receiver.getresponse() as response:
                status = response.status
    except TimeoutError:
        return f"no answer within {TIMEOUT_S:g} s"
    except (OSError, UnicodeError, http.client.HTTPException) as error:
        return f"failed: {getattr(error, 'strerror', None) or type(error).__name__}"
    return DELIVERED if 200 <= status < 300 else f"refused with status {status}"


def _headers(secret: str, body: bytes) -> dict[str, str]:
    timestamp = f"{time.time():.3f}"
    return {
        "Content-Type": "application/json",
        protocol.TIMESTAMP_HEADER: timestamp,
        protocol.SIGNATURE_HEADER: protocol.signature(secret, timestamp, body),
    }
