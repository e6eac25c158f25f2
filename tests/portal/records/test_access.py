from django.contrib.auth.models import AnonymousUser
from django.test import Client

from portal.accounts.credentials import create_token
from portal.records.models import Recording
from tests.cast import url
from tests.support import edf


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


def test_odd_but_valid_requests_are_no_server_error(recording, member):
    assert member.options(f"/api/v1/patients/{recording.patient_id}/diagnosis/").status_code == 200
    assert member.get(url(recording, "clusters/?method=wavelet-lr")).status_code == 400
