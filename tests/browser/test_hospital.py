import re
from base64 import b32decode

import pytest
from django_otp.oath import totp
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible, call, fetch, file, upload, wait_until_ready
from tests.portal.access_rules import RECORDING_PAGES
from tests.support import MARKUP, marked_up_edf

pytestmark = pytest.mark.long


def test_markup_stays_text_wherever_scripts_draw_it_and_an_admin_then_erases_the_patient(log_in):
    page = log_in("demo-admin")
    upload(page, MARKUP, file(f"{MARKUP}.edf", marked_up_edf()))
    wait_until_ready(page)
    id = re.search(r"/recordings/(\d+)/", page.url)[1]
    for kind in ("spike", "other"):
        label = {"onset": 2, "kind": kind, "channel": MARKUP, "comment": MARKUP}
        call(page, "POST", f"/api/v1/recordings/{id}/labels/", label)
    names = [name for name in RECORDING_PAGES.split() if "<" not in name and name != "similar/"]
    for name in (*names, "?montage=referential"):
        assert page.goto(f"/recordings/{id}/{name.lstrip('/')}", wait_until="networkidle").ok, name
        assert MARKUP in page.locator("body").text_content(), name
        assert page.locator("#odd, tspan[style*=underline]").count() == 0, name

    page.goto("/admin/records/patient/")
    page.get_by_role("link", name=MARKUP).click()
    page.get_by_role("link", name="Who had access").click()
    expect(page.locator("#result_list")).to_contain_text("Label change")
    log = page.url
    page.go_back()
    page.get_by_role("link", name="Erase", exact=True).click()
    page.get_by_label("Type the patient’s code").fill(MARKUP)
    page.get_by_role("button", name="Erase for good").click()
    expect(page.locator(".messagelist")).to_contain_text("The patient is erased")
    assert fetch(page, f"/api/v1/recordings/{id}/").status == 404
    page.goto(log)
    expect(page.locator("#result_list tbody tr").first).to_contain_text("(erased)")
    page.get_by_role("link", name="Status").click()
    expect(page.locator(".notice.success")).to_contain_text("the workers all answer")


def end_session(demo, page):
    (key,) = (one["value"] for one in page.context.cookies() if one["name"] == "sessionid")
    demo.query(f"DELETE FROM django_session WHERE session_key = '{key}'")


def test_an_ended_session_takes_the_page_away_but_loses_no_unsaved_label(log_in, demo):
    page = log_in("demo-physician")
    id = fetch(page, "/api/v1/recordings/?search=SIM").json()["results"][0]["id"]
    page.clock.install()
    page.goto(f"/recordings/{id}/")
    wait_until_ready(page)
    end_session(demo, page)
    address = f"/api/v1/recordings/{id}/labels/"
    page.evaluate(
        """async (address) => {
          const { save } = await import("/static/annotations/eeg/saving.js");
          const { request } = await import("/static/portal/api.js");
          save(() => request("POST", address, { onset: 1, kind: "other", comment: "waited" }));
        }""",
        address,
    )
    page.clock.fast_forward("02:00")
    with page.expect_popup() as opened:
        page.locator("#locked").get_by_role("link").click()
    other = opened.value
    other.get_by_label("User name").fill("demo-physician")
    other.get_by_label("Password").fill(demo.password("demo-physician"))
    other.get_by_role("button", name="Log in").click()
    expect(page.locator("#locked")).to_have_count(0)
    expect(page.locator("#saving")).to_have_text("Saved")
    assert "waited" in fetch(page, address).text()

    end_session(demo, page)
    page.clock.fast_forward("02:00")
    expect(page.get_by_text("Your session has ended. Log in to go on")).to_be_visible()
    assert f"recordings%2F{id}" in page.url


def test_a_physician_sets_up_an_authenticator(log_in):
    page = log_in("careful", new=True)
    page.get_by_role("link", name="careful").click()
    assert_accessible(page)
    page.get_by_role("link", name="Set up").click()
    assert_accessible(page)
    assert page.locator("img.centred").evaluate("picture => picture.naturalWidth") > 100
    key = b32decode(page.locator("#secret").text_content())
    page.get_by_label("Code from the app").fill(f"{totp(key):06}")
    page.keyboard.press("Enter")
    expect(page.locator("h2 .tag.done")).to_have_text("On")
