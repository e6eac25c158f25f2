"""Writing the audit log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from django.core.cache import cache
from django.db import Error, transaction
from django.http import HttpRequest
from django.utils import timezone

from portal.accounts import chain
from portal.accounts.models import Action, AuditEntry, AuditHead

logger = logging.getLogger(__name__)

VISIT_S = 600
"""A reader turns thousands of pages, and is logged once in this time for each recording."""


@dataclass
class Actor:
    """Whose doing the entries are. The name is asked late, since a token is read in the view."""

    name: Callable[[], str]
    address: str = ""
    recorded: bool = False

    @classmethod
    def of(cls, request: HttpRequest) -> "Actor":
        return cls(lambda: request.user.get_username(), request.META.get("REMOTE_ADDR", ""))


_actor: ContextVar[Actor | None] = ContextVar("actor", default=None)


@contextmanager
def acting(actor: Actor) -> Iterator[Actor]:
    before = _actor.set(actor)
    try:
        yield actor
    finally:
        _actor.reset(before)


def _entry(action: Action, detail: str, **fields: Any) -> AuditEntry:
    if actor := _actor.get():
        actor.recorded = True
        fields = {"user": actor.name(), "address": actor.address[:100]} | fields
    return AuditEntry(action=action.value, detail=detail.replace("\0", ""), **fields)


@transaction.atomic
def _append(entry: AuditEntry) -> None:
    head, _ = AuditHead.objects.select_for_update().get_or_create(pk=1)
    key, last = chain.key(), AuditEntry.objects.values_list("number", flat=True).first()
    # Past a forged entry too: tampering must show, but not stop the portal.
    entry.number, entry.time = max(head.number, last or 0) + 1, timezone.now()
    entry.digest = chain.digest_of(entry, head.link, key)
    entry.save(force_insert=True)
    AuditHead.objects.update(
        number=entry.number,
        link=chain.link_after(entry.digest, key),
        key_id=head.key_id or chain.id_of(key),
    )


def record(action: Action, detail: str = "", **fields: Any) -> None:
    """Last in the transaction of a change, so that both happen or neither, and no lock follows.

    `fields` are those of an `AuditEntry`. `detail` must hold nothing that names a patient.
    """
    _append(_entry(action, detail, **fields))


def witness(action: Action, detail: str = "", **fields: Any) -> bool:
    """For what has happened already. A full disk must not keep a physician from an EEG, so what
    the database cannot take goes to the server's log, and gives False."""
    entry = _entry(action, detail, **fields)
    try:
        _append(entry)
    except (Error, OSError):
        logger.error("Not in the audit log: %r", [getattr(entry, name) for name in chain.FIELDS])
        return False
    return True


def witness_once(about: str, action: Action, detail: str, fields: Callable[[], Any] = dict) -> None:
    """As `witness`, unless the same actor did the same `about` this lately."""
    actor = _actor.get() or Actor(str)
    visit = sha256(repr((actor.name(), actor.address, action, about)).encode()).hexdigest()
    if cache.add(visit, True, VISIT_S) and not witness(action, detail, **fields()):
        cache.delete(visit)
