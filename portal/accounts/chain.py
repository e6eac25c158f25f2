"""What makes tampering with the audit log show.

An entry's digest is an HMAC over its content and a link, under a key that is in the home and not in
the database. The link is an HMAC over the digest before, and only the latest link is stored. So
without the key nobody can change an entry, nor cut off the end and have the log go on as if whole.
Putting back an older copy of the whole database shows against the anchor: a file in the home that
names an entry that has been.
"""

import hmac
import json
from collections.abc import Iterable, Iterator
from datetime import UTC
from pathlib import Path

from django.conf import settings
from django.db import connection

from portal.accounts.models import AuditEntry, AuditHead
from portal.home import secret_key, write_whole

KEY_NAME = "audit_key"
FIELDS = ("number", "time", "action", "user", "address", "patient", "recording", "detail")
"""What a digest covers. Logs that are stored depend on it."""


def key() -> bytes:
    return secret_key(settings.HOME, KEY_NAME).encode()


def id_of(key: bytes) -> str:
    return hmac.digest(key, b"id", "sha256").hex()


def is_at_home() -> bool:
    """Whether the home has the key that this database's log was written with, if there is one."""
    if AuditHead._meta.db_table not in connection.introspection.table_names():
        return True
    known = AuditHead.objects.values_list("key_id", flat=True).first()
    return not known or (Path(settings.HOME, KEY_NAME).exists() and id_of(key()) == known)


def digest_of(entry: AuditEntry, link: str, key: bytes) -> str:
    content = {name: getattr(entry, name) for name in FIELDS}
    content["time"] = entry.time.astimezone(UTC).isoformat()
    return hmac.digest(key, json.dumps([link, *content.values()]).encode(), "sha256").hex()


def link_after(digest: str, key: bytes) -> str:
    return hmac.digest(key, f"link {digest}".encode(), "sha256").hex()


def mark_of(entry: AuditEntry) -> str:
    """Names an entry, and through it all that came before."""
    return f"{entry.number}:{entry.digest}"


def holds(mark: str) -> bool:
    number, _, digest = mark.strip().partition(":")
    plausible = number.isascii() and number.isdecimal() and len(number) < 19
    return plausible and AuditEntry.objects.filter(number=number, digest=digest).exists()


def _anchor() -> Path:
    return Path(settings.HOME, "audit_anchor")


def _anchored() -> str:
    return _anchor().read_text(errors="replace") if _anchor().exists() else ""


def is_anchored() -> bool:
    return not _anchored() or holds(_anchored())


def move_anchor(anyway: bool = False) -> None:
    """To the last entry. One that the log has lost stays, as the evidence."""
    last = AuditEntry.objects.first()
    if last and mark_of(last) != _anchored() and (anyway or is_anchored()):
        write_whole(_anchor(), mark_of(last))


def faults(expected: Iterable[str] = ()) -> Iterator[str]:
    """All that is wrong with the log, which may grow meanwhile. `expected` are earlier marks."""
    for mark in filter(None, [_anchored(), *expected]):
        if not holds(mark):
            yield f"Entry {mark.partition(':')[0][:20]} was written, and is gone or is another."
    head = AuditHead.objects.first() or AuditHead()
    secret, link, before = key(), "", 0
    for entry in AuditEntry.objects.order_by("number").iterator(5000):
        if entry.number != before + 1:
            yield f"Entries are missing between {before} and {entry.number}."
        elif entry.digest != digest_of(entry, link, secret):
            yield f"Entry {entry.number} was changed or forged, or follows entries that were cut."
        before, link = entry.number, link_after(entry.digest, secret)
        if entry.number == head.number and link != head.link:
            yield f"Entries after {before} were cut off."
    if before < head.number:
        yield f"Entries {before + 1} to {head.number} were cut off."
    if before and not AuditHead.objects.exists():
        yield f"The record of where the log ends is gone, so entries after {before} may be too."
