import re

import pytest
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible, file, upload, wait_until_ready
from tests.detection.groups.spiky import two_foci

pytestmark = pytest.mark.long

IMPRESSION = "\nSpikes on <b>both</b> sides.\nSecond line."


def accept_next(page):
    wait_until_ready(page)
    page.keyboard.press("n")
    expect(page.locator("#events .selected")).to_be_visible()
    wait_until_ready(page)
    page.keyboard.press("a")
    expect(page.locator("#saving")).to_have_text("Saved")
    page.get_by_role("link", name="Report", exact=True).click()
    page.wait_for_url("**/report/")


def sign(page, opener):
    page.get_by_role("button", name=opener).click()
    assert_accessible(page)
    with page.expect_event("load"):
        page.get_by_role("button", name="Sign", exact=True).click()


def test_a_report_is_written_signed_printed_and_given_an_addendum(log_in):
    page = log_in("demo-physician", color_scheme="dark")
    upload(page, 'Report "1"', file("rest.edf", two_foci()[0]))
    accept_next(page)
    count = page.locator("#findings .kinds tbody td").first
    expect(count).to_have_text("1")
    expect(page.locator(".map .heatmaplayer image")).to_have_count(1)
    page.get_by_role("button", name="Sign…").click()
    expect(page.locator("#notices")).to_contain_text("Write the impression before you sign")
    page.get_by_role("textbox", name="Impression").fill(IMPRESSION)
    page.get_by_label("Significance").select_option("abnormal")

    page.get_by_role("button", name="Add a page").click()
    page.get_by_label("From (a time").fill("500")
    page.get_by_role("button", name="Show it").click()
    expect(page.locator("#choosing .error")).to_contain_text("outside the recording")
    page.get_by_label("From (a time").fill("9:01:37")
    page.get_by_label("Montage").select_option("average")
    with page.expect_event("load"):
        page.get_by_role("button", name="Show it").click()
    expect(page.locator(".example").last).to_contain_text("From 09:01:37 · Average montage")
    expect(page.get_by_role("textbox", name="Impression")).to_have_value(IMPRESSION)
    assert_accessible(page)

    sign(page, "Sign…")
    expect(page.locator("#standing")).to_contain_text("Signed")
    expect(page.locator(".written")).to_have_text(IMPRESSION)
    pictures = "[...document.querySelectorAll('canvas')].map((one) => one.toDataURL())"
    signed = page.evaluate(pictures)
    assert len(set(signed)) == page.locator(".example").count() > 1
    assert 2 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 4

    page.get_by_role("link", name="Back to the recording").click()
    wait_until_ready(page)
    page.locator("#events .open").first.click()
    accept_next(page)
    expect(page.locator("#unsigned")).to_contain_text("Added: Spike at")
    page.get_by_role("textbox", name="New addendum").fill("One more.")
    sign(page, "Sign the addendum")
    expect(page.locator("#addendum-1")).to_contain_text("One more.")
    expect(page.locator("#unsigned")).to_have_count(0)
    expect(count).to_have_text("1")
    assert page.evaluate(pictures) == signed
    assert_accessible(page)
