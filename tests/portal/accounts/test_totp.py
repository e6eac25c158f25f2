import io
import re
from base64 import b32decode
from unittest.mock import Mock

import pytest
from django.core.management import call_command
from django.test import Client
from django_otp.oath import hotp, totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from portal.accounts.credentials import set_random_password


def key_on(page):
    return b32decode(re.search(r'id="secret">(\w+)', page.text)[1])


def code(key, later=0):
    return {"code": f"{totp(key, drift=later):06}"}


def is_in(browser):
    return browser.get("/api/v1/cohorts/").status_code == 200


@pytest.fixture(autouse=True)
def _one_moment(monkeypatch):
    """A code that is checked just after its 30 s teaches the device a drift, against the next."""
    clock = Mock(time=lambda: 1_700_000_000)
    monkeypatch.setattr("django_otp.oath.time", clock.time)
    monkeypatch.setattr("django_otp.plugins.otp_totp.models.time", clock)


@pytest.fixture
def right(admin):
    return {"username": "admin", "password": set_random_password(admin.user)}


@pytest.fixture
def key(right, client):
    client.post("/login/", right)
    key = key_on(client.get("/account/authenticator/"))
    assert "That code is wrong" in client.post("/account/authenticator/", {"code": "x"}).text
    assert not TOTPDevice.objects.exists()
    assert client.post("/account/authenticator/", code(key)).url == "/account/"
    return key


@pytest.mark.parametrize("door", ["/login/", "/admin/login/"])
def test_with_an_authenticator_the_password_alone_opens_nothing(key, right, door):
    browser = Client()
    assert browser.post(door, right | {"next": "/upload/"}).url == "/login/code/"
    assert not is_in(browser)
    assert "secret" not in browser.get("/login/code/").text
    assert browser.post("/login/code/", code(key, later=1)).url == "/upload/"
    assert is_in(browser)


def test_a_code_counts_once_and_guessing_is_slowed(key, right):
    browser = Client()
    browser.post("/login/", right)
    used = {"code": f"{hotp(key, TOTPDevice.objects.get().last_t):06}"}
    assert "has been used" in browser.post("/login/code/", used).text
    TOTPDevice.objects.update(throttling_failure_count=10)
    assert "there is a pause" in browser.post("/login/code/", code(key, later=1)).text
    assert not is_in(browser)


def test_a_new_password_ends_a_login_that_is_halfway(key, right, admin):
    browser = Client()
    browser.post("/login/", right)
    set_random_password(admin.user)
    assert browser.post("/login/code/", code(key, later=1)).url == "/login/"


def test_where_it_is_required_the_first_login_sets_one_up(right, client, settings):
    settings.REQUIRE_TOTP = True
    page = client.post("/login/", right, follow=True)
    assert not is_in(client)
    client.post("/login/code/", code(key_on(page)))
    assert is_in(client)
    assert TOTPDevice.objects.get().user.username == "admin"


def test_removing_it_takes_a_code_or_an_admin(key, client, admin):
    client.post("/account/authenticator/", {"code": "x"})
    assert TOTPDevice.objects.exists()
    action = {"action": "remove_authenticator", "_selected_action": [admin.user.pk]}
    client.post("/admin/accounts/user/", action)
    assert not TOTPDevice.objects.exists()


def test_the_only_admin_gets_back_in_from_the_command_line(key, right, settings):
    browser, said = Client(), io.StringIO()
    for _ in range(settings.AXES_FAILURE_LIMIT):
        browser.post("/login/", right | {"password": "forgotten"})
    call_command("resetuser", "admin", stdout=said)
    browser.post("/login/", right | {"password": said.getvalue().split()[-1]})
    assert is_in(browser)
