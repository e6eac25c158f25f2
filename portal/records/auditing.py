"""Requests and sockets as entries of the audit log. A new route is logged unless it is exempt."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.contrib.admin.utils import unquote
from django.db.models.signals import m2m_changed, post_delete
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponseBase

from portal.accounts import audit
from portal.accounts.models import Action, User
from portal.records.models import Cohort, Patient, Recording

EXEMPT = re.compile(
    r"(healthz|login|logout|session|account|password|admin/(jsi18n|login|logout))\b"
    r"|api/v1/(schema|preferences|methods|uploads)/"
)
"""They show nothing of a patient. What they change is logged where it happens."""
SHOWN = 200
READING = ("GET", "HEAD", "OPTIONS")
_SUBJECT = re.compile(r"/(recording|stream|live|patient)s?/([^/]+)/")
_SAFE_QUERY = re.compile(r"(type|start|duration|mine|identified|free_text)=[\w.]{1,20}", re.ASCII)


def about(recording: Recording) -> dict[str, Any]:
    return {"recording": recording.pk, "patient": recording.patient.pseudonym}


def _named_in(path: str) -> tuple[bool, int] | None:
    """Whether it is a patient or a recording, and its id, in any spelling that a route takes."""
    if found := _SUBJECT.search(path):
        with suppress(ValueError):
            if 0 < (pk := int(unquote(found[2]))) < 2**63:
                return found[1] == "patient", pk
    return None


def _subject(path: str) -> dict[str, Any]:
    if not (named := _named_in(path)):
        return {}
    of_patient, pk = named
    patients = Patient.objects.filter(**{"pk" if of_patient else "recordings": pk})
    pseudonym = patients.values_list("pseudonym", flat=True).first() or ""
    return {"patient": pseudonym, "recording": None if of_patient else pk}


def _viewed(path: str) -> None:
    audit.witness_once(
        str(_named_in(path) or path), Action.VIEW, path[:SHOWN], lambda: _subject(path)
    )


def socket_opened(user: User, scope: dict[str, Any]) -> None:
    with audit.acting(audit.Actor(user.get_username, (scope.get("client") or [""])[0])):
        _viewed(scope["path"])


class AuditMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        with audit.acting(audit.Actor.of(request)) as actor:
            response = self.get_response(request)
            match = request.resolver_match
            if match and not (actor.recorded or EXEMPT.match(match.route)):
                _log(request, response)
        return response


def _log(request: HttpRequest, response: HttpResponseBase) -> None:
    path, status = request.path, response.status_code
    if status >= 500 or not request.user.is_authenticated:
        return
    asked = f"{request.method} {path}"[:SHOWN]
    turned_away = path.startswith("/admin/") and not request.user.is_staff
    if status in (403, 404) or turned_away:
        audit.witness_once(path, Action.DENIED, asked, lambda: _subject(path))
    elif response.get("Content-Disposition", "").startswith("attachment"):
        query = filter(_SAFE_QUERY.fullmatch, request.META.get("QUERY_STRING", "").split("&"))
        audit.witness(Action.EXPORT, " ".join([path[:SHOWN], *query]), **_subject(path))
    elif request.method in READING or path.endswith("/paged/"):
        if status < 300:
            _viewed(path)
    # A form that is shown again was refused; one that was taken leads on.
    elif status < 300 if path.startswith("/api/") else status == 302:
        if path.endswith("/draft/"):  # Saved as it is typed.
            audit.witness_once(path, Action.CHANGE, asked, lambda: _subject(path))
        else:
            audit.witness(Action.CHANGE, asked, **_subject(path))


@receiver(post_delete, sender=Recording)
def _deleted(instance: Recording, **kwargs: Any) -> None:
    audit.record(Action.DELETION, "a recording, with its labels", **about(instance))


@receiver(m2m_changed, sender=Cohort.members.through)
def _membership(instance: Any, action: str, pk_set: set[int] | None, **kwargs: Any) -> None:
    if action not in ("post_add", "post_remove", "pre_clear"):
        return
    of_user = isinstance(instance, User)
    everybody = instance.cohorts.all() if of_user else instance.members.all()
    for other in everybody if pk_set is None else kwargs["model"].objects.filter(pk__in=pk_set):
        user, cohort = (instance, other) if of_user else (other, instance)
        verb = "joins" if action == "post_add" else "leaves"
        audit.record(Action.ACCOUNT, f"{user}: {verb} cohort {cohort}")
