import time
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.core.cache import cache
from django.utils import timezone
from rest_framework.throttling import UserRateThrottle

from portal.accounts.credentials import create_token, set_random_password
from portal.accounts.models import User


def test_repeated_wrong_passwords_lock_the_login(db, client, settings):
    right = {"username": "member", "password": set_random_password(User(username="member"))}
    assert client.post("/login/", right).url == "/"
    client.post("/logout/")
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post("/login/", right | {"password": "wrong"})
    assert client.post("/login/", right).status_code == 429


def test_a_demoted_admin_loses_the_admin_pages(admin):
    assert admin.get("/admin/").status_code == 200
    admin.user.role = "physician"
    admin.user.save()
    assert admin.get("/admin/").status_code == 302


def test_djangos_own_superuser_is_an_admin(db):
    assert User.objects.create_superuser("root").is_admin


def test_a_session_ends_when_idle_and_only_a_persons_requests_put_that_off(member, settings):
    def seconds_left():
        return member.get("/session/", headers={"X-Background": "1"}).json()["seconds"]

    Session.objects.update(expire_date=timezone.now() + timedelta(seconds=100))
    member.get("/", headers={"X-Background": "1"})
    assert 0 < seconds_left() <= 100
    assert member.get("/api/v1/cohorts/")["Cache-Control"] == "no-store"
    assert 100 < seconds_left() <= settings.SESSION_COOKIE_AGE
    Session.objects.update(expire_date=timezone.now())
    cache.clear()
    assert member.get("/api/v1/cohorts/").status_code == 401
    assert seconds_left() == 0


def test_an_admins_reset_ends_the_users_sessions_and_they_can_change_it_again(member, admin):
    first, second = "set by the admin 7", "chosen by the reader 8"
    fields = {"password1": first, "password2": first, "usable_password": "true"}
    admin.post(f"/admin/accounts/user/{member.user.pk}/password/", fields)
    assert member.get("/").status_code == 302
    member.post("/login/", {"username": "member", "password": first})
    change = {"old_password": first, "new_password1": second, "new_password2": second}
    assert member.post("/password/", change).url == "/"
    assert User.objects.get(username="member").check_password(second)


def test_a_user_revokes_their_own_token_and_nobody_elses(member, colleague, client):
    token = create_token(member.user)
    key = member.user.auth_token_set.get().token_key
    for person, status in ((colleague, 200), (member, 401)):
        person.post("/account/revoke/", {"token": key})
        answer = client.get("/api/v1/cohorts/", headers={"Authorization": f"Token {token}"})
        assert answer.status_code == status


@pytest.mark.parametrize("token", ["\xff\xfe", "a\0b"])
def test_a_token_that_is_no_text_is_refused(db, client, token):
    answer = client.get("/api/v1/cohorts/", headers={"Authorization": f"Token {token}"})
    assert answer.status_code == 401


def test_the_rate_limit_is_each_users_own_and_far_above_fast_paging(member, colleague):
    throttle = UserRateThrottle()
    assert (throttle.num_requests, throttle.duration) == (6000, 60)
    cache.set(f"throttle_user_{member.user.pk}", [time.time()] * 5999)
    assert member.get("/api/v1/cohorts/").status_code == 200
    refused = member.get("/api/v1/cohorts/")
    assert (refused.status_code, "Retry-After" in refused) == (429, True)
    assert colleague.get("/api/v1/cohorts/").status_code == 200
