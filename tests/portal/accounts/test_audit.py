import csv
import io
from contextlib import contextmanager
from unittest.mock import Mock

import pytest
from axes.models import AccessAttempt
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.db import IntegrityError, OperationalError, connection, transaction

from portal.accounts import audit, chain
from portal.accounts.credentials import create_token, set_random_password
from portal.accounts.models import AuditEntry, AuditHead
from tests.cast import url, work

PAGE = "/admin/accounts/auditentry/"


@contextmanager
def logged():
    """Fills a list with the (action, user, detail) of what is written meanwhile."""
    found, before = [], AuditEntry.objects.count()
    yield found
    entries = AuditEntry.objects.filter(number__gt=before).order_by("number")
    found += entries.values_list("action", "user", "detail")


def test_logins_are_logged_but_not_a_password_typed_as_the_name(member, client):
    right = {"username": "member", "password": set_random_password(member.user)}
    with logged() as found:
        client.post("/login/", right | {"password": "wrong"})
        client.post("/login/", right | {"username": right["password"]})
        client.post("/login/", right)
        client.post("/logout/")
    assert found == [
        ("failed_login", "member", ""),
        ("failed_login", "", "no such user"),
        ("login", "member", "password"),
        ("logout", "member", ""),
    ]
    stored = repr(list(AccessAttempt.objects.values_list()))
    assert "unknown" in stored
    assert right["password"] not in stored


def test_a_wrong_token_is_logged(db, client):
    with logged() as found:
        client.get("/api/v1/cohorts/", headers={"Authorization": "Token wrong"})
    assert found == [("failed_login", "", "a wrong or revoked token")]


@pytest.mark.parametrize(
    "address", ["/api/v1/recordings/{:0300}/signal/", "/admin/records/recording/+{}/change/"]
)
def test_no_spelling_of_an_id_hides_whom_a_view_was_of(admin, recording, address):
    assert admin.get(address.format(recording.pk)).status_code == 200
    last = AuditEntry.objects.first()
    assert (last.action, last.patient) == ("view", recording.patient.pseudonym)


def test_paging_is_one_view_in_ten_minutes_for_each_reader(member, colleague, client, recording):
    token = {"Authorization": f"Token {create_token(colleague.user)}"}
    with logged() as found:
        for start in range(3):
            member.fetch(recording, "signal/", start=start)
            member.tell(recording, "paged/", onset=start, duration=1)
        member.get(recording.get_absolute_url())
        client.get(url(recording, "signal/"), headers=token)
        cache.clear()
        member.fetch(recording)
    assert [row[:2] for row in found] == [
        ("view", name) for name in ("member", "colleague", "member")
    ]
    last = AuditEntry.objects.first()
    assert (last.recording, last.patient) == (recording.pk, recording.patient.pseudonym)
    assert last.address == "127.0.0.1"


def test_a_refused_look_is_logged_with_whom_it_was_at(outsider, recording):
    with logged() as found:
        outsider.get(url(recording, "signal/"))
    assert found == [("denied", "outsider", f"GET {url(recording, 'signal/')}")]
    assert AuditEntry.objects.first().patient == recording.patient.pseudonym


def test_every_label_change_and_export_is_logged(member, recording, cohort):
    with logged() as found:
        label = member.label(recording, 2.0)
        member.edit(recording, label, comment="Mrs Example")
        member.delete(url(recording, f"labels/{label['id']}/?revision=2"))
        for _ in range(2):
            member.get(url(recording, "export/?type=recording&identified=true&other=Example"))
        export = member.post(f"/api/v1/cohorts/{cohort.pk}/exports/").json()["id"]
        work("training")
    id, download = label["id"], f"{url(recording, 'export/')} type=recording identified=true"
    assert {user for _, user, _ in found} == {"member"}
    assert [(action, detail) for action, _, detail in found] == [
        ("label", f"{id} added"),
        ("label", f"{id} changed (revision 2)"),
        ("label", f"{id} deleted (revision 3)"),
        ("export", download),
        ("export", download),
        ("change", f"POST /api/v1/cohorts/{cohort.pk}/exports/"),
        ("export", f"in cohort export {export}, de-identified"),
    ]


def test_changes_of_rights_are_logged(member, cohort):
    with logged() as found:
        cohort.members.remove(member.user)
        member.user.role = "admin"
        set_random_password(member.user)
        token = create_token(member.user)
        member.user.auth_token_set.all().delete()
    assert [detail for _, _, detail in found] == [
        "member: leaves cohort Ward",
        "member: role is admin, new password",
        f"member: token {token[:8]} made",
        f"member: token {token[:8]} revoked",
    ]


def test_without_room_in_the_log_a_view_goes_to_the_servers_and_a_label_is_refused(
    member, recording, monkeypatch, caplog
):
    monkeypatch.setattr(audit, "_append", Mock(side_effect=OperationalError))
    assert member.get(url(recording, "signal/")).status_code == 200
    assert "Not in the audit log" in caplog.text
    assert recording.patient.pseudonym in caplog.text
    assert member.tell(recording, "labels/", onset=1, kind="spike").status_code == 503
    assert not recording.labels.exists()


def test_an_admin_filters_the_log_and_exports_what_is_left(member, colleague, admin):
    first, second = member.upload(patient="=P1"), member.upload(patient="P2")
    for reader in (member, colleague):
        for recording in (first, second):
            reader.fetch(recording)
    query = {"q": "=p1", "action__exact": "view", "user": "colleague"}
    for days, count in (({"first": "2000-01-01", "last": ""}, 1), ({"last": "2000-01-01"}, 0)):
        assert admin.get(PAGE, query | days).context["cl"].result_count == count
    text = b"".join(admin.get(f"{PAGE}export/", query).streaming_content).decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["user"], row["recording"], row["code"]) == ("colleague", str(first.pk), "'=P1")
    assert AuditEntry.objects.values_list("action", "user").first() == ("export", "admin")
    assert admin.post(f"{PAGE}1/delete/", {"post": "yes"}).status_code == 403


def test_the_database_refuses_to_change_or_delete_an_entry(member):
    for tamper in (lambda rows: rows.update(user="other"), lambda rows: rows.delete()):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            tamper(AuditEntry.objects.all())


@pytest.fixture
def unguarded(home):
    """Five entries, in the hands of somebody who owns the database."""
    for number in range(5):
        audit.record(audit.Action.VIEW, f"view {number}")
    drops = ["audit_no_update", "audit_no_delete"]
    with connection.cursor() as cursor:
        for name in (
            drops if connection.vendor == "sqlite" else ["audit_no_change ON accounts_auditentry"]
        ):
            cursor.execute(f"DROP TRIGGER {name}")
    return AuditEntry.objects


def verdict(*arguments):
    said = io.StringIO()
    try:
        call_command("check_audit", *arguments, stdout=said)
    except CommandError:
        return f"TAMPERED {said.getvalue()}"
    return said.getvalue()


def cut_off(entries):
    entries.filter(number__gt=3).delete()
    AuditHead.objects.update(number=3, link=entries.get(number=3).digest)


def forge(entries):
    entry = entries.get(number=5)
    entry.number = 6
    entry.digest = chain.digest_of(entry, AuditHead.objects.get().link, b"a guess at the key")
    entry.save()


@pytest.mark.parametrize(
    ("tamper", "said"),
    [
        (lambda entries: entries.filter(number=2).update(user="other"), "Entry 2 was changed"),
        (lambda entries: entries.filter(number=1).delete(), "missing between 0 and 2"),
        (lambda entries: entries.filter(number=3).delete(), "missing between 2 and 4"),
        (lambda entries: entries.filter(number=5).delete(), "Entries 5 to 5 were cut off"),
        (cut_off, "Entries after 3 were cut off"),
        (forge, "Entry 6 was changed or forged"),
    ],
)
def test_tampering_shows_and_still_does_after_more_entries(unguarded, tamper, said):
    assert "is whole" in verdict()
    tamper(unguarded)
    assert said in verdict()
    audit.record(audit.Action.VIEW)
    assert verdict().startswith("TAMPERED")


def test_an_older_copy_of_the_database_shows_against_the_anchor_or_a_kept_mark(unguarded, home):
    head = AuditHead.objects.get()
    audit.record(audit.Action.VIEW, "to be hidden")
    chain.move_anchor()
    mark = verdict().split()[-1]
    unguarded.filter(number=6).delete()
    head.save()
    audit.record(audit.Action.VIEW, "in its place")
    chain.move_anchor()
    assert "Entry 6 was written, and is gone" in verdict()
    (home / "audit_anchor").unlink()
    assert "is whole" in verdict()
    assert "Entry 6 was written, and is gone" in verdict("--expect", mark)
