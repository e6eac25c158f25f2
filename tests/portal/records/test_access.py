import re

import pytest
from django.contrib.auth.models import AnonymousUser
from django.test import Client
from django.urls import URLResolver, get_resolver

from portal.accounts.credentials import create_token
from portal.records.models import Recording
from tests.annotations.analyses import rows as analyses
from tests.cast import url, work
from tests.detection.live import rows as live
from tests.detection.reports import rows as reports
from tests.support import edf, simulated

METHODS = ("get", "head", "post", "put", "patch", "delete", "options")


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, prefix + str(pattern.pattern))
        else:
            yield prefix + str(pattern.pattern)


@pytest.fixture
def addresses(member, cohort):
    """Every route about one recording, patient or cohort, filled in with rows that exist."""
    recording = member.upload(simulated(1)[0], analyse=True)
    export = member.post(f"/api/v1/cohorts/{cohort.pk}/exports/").json()
    work()
    ids = {
        "recordings": recording.pk,
        "patients": recording.patient_id,
        "cohorts": cohort.pk,
        "labels": member.label(recording, 1.0)["id"],
        "proposals": member.fetch(recording, "proposals/")[0]["id"],
        "exports": export["id"],
    }
    for app in (analyses, live, reports):
        ids |= app.make_rows(member, recording)
    found = [route for route in routes() if "<int:" in route and not route.startswith("/admin/")]
    assert len(found) > 20
    return [re.sub(r"(\w+)/<int:\w+>", lambda m: f"{m[1]}/{ids[m[1]]}", one) for one in found]


def test_an_outsider_gets_404_on_every_route_by_every_method(addresses, member, outsider):
    for address in addresses:
        assert member.get(address).status_code in (200, 400, 405), address
        answers = {getattr(outsider, method)(address).status_code for method in METHODS}
        assert answers == {404}, address


def test_a_stranger_is_asked_to_log_in_everywhere(addresses, client):
    plain = [route for route in routes() if "<" not in route and "(" not in route]
    public = {"/login/", "/admin/login/", "/healthz", "/api/v1/schema/"}
    for address in {*addresses, *plain} - public:
        response = client.get(address)
        if address.startswith("/api/"):
            assert response.status_code == 401, address
        else:
            assert re.match("(/admin)?/login/", response.url), address


def test_lists_hold_only_ones_own_cohorts(recording, member, outsider, admin):
    for route in ("recordings", "patients"):
        counts = [one.get(f"/api/v1/{route}/").json()["count"] for one in (member, outsider, admin)]
        assert counts == [1, 0, 1]
    assert [c["name"] for c in outsider.get("/api/v1/cohorts/").json()["results"]] == ["Elsewhere"]
    for page in ("/", "/cohorts/", "/upload/"):
        assert "Ward" in member.get(page).text
        assert "Ward" not in outsider.get(page).text


def test_nobody_uploads_into_another_cohort(member, outsider):
    assert outsider.send({"rest.edf": edf()}, cohort="Ward").status_code == 404
    assert not Recording.objects.exists()


def test_the_rule_denies_by_default(recording, member):
    assert not Recording.objects.restrict(AnonymousUser())
    member.user.is_active = False
    assert not Recording.objects.restrict(member.user)


def test_access_ends_with_membership(recording, member):
    member.user.cohorts.clear()
    assert member.get(url(recording)).status_code == 404


def test_a_physician_sees_no_admin_page(member):
    for route in routes():
        if route.startswith("/admin/") and "(" not in route and route != "/admin/login/":
            assert member.get(re.sub("<.*?>", "1", route)).status_code == 302, route


def test_a_token_stands_for_its_user_and_is_stored_hashed(recording, member, client):
    token = create_token(member.user)
    assert (
        client.get(url(recording), headers={"Authorization": f"Token {token}"}).status_code == 200
    )
    assert client.get(url(recording), headers={"Authorization": "Token wrong"}).status_code == 401
    assert token not in str(list(member.user.auth_token_set.values()))


def test_a_session_needs_the_csrf_token_to_change_anything(recording, member):
    browser = Client(enforce_csrf_checks=True)
    browser.cookies = member.cookies
    assert browser.post(url(recording, "labels/"), {"onset": 1, "kind": "spike"}).status_code == 403
