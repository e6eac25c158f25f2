import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    assert_accessible,
    click_through,
    open_recording,
    saved_labels,
    spot,
    wait_until_live,
)
from tests.support import simulated

pytestmark = pytest.mark.long


def read_blind(page, address, spikes):
    page.goto(address)
    wait_until_live(page)
    expect(page.locator("header")).to_contain_text("Blind")
    expect(page.locator("#events li.open, #events li.colleague, .mark")).to_have_count(0)
    for seconds in spikes:
        page.mouse.click(*spot(page, "P4-O2", seconds))
        saved_labels(page)
        page.keyboard.press("Escape")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#viewer")).to_have_attribute("data-start", "10")
    page.keyboard.press("o")
    page.locator("[data-kind=spike]").get_by_role("button", name="Sign off").click()
    expect(page.locator("[data-kind=spike]")).to_contain_text("0:20 signed off")


def test_two_blinded_readers_and_then_an_adjudication(log_in):
    admin = open_recording(log_in("demo-admin"), simulated(3)[0])
    address = admin.url.split("?")[0]
    first, second = log_in("demo-physician"), log_in("second-reader", new=True)
    click_through(admin.get_by_role("link", name="Readers"))
    for name in ("demo-physician", "second-reader"):
        admin.get_by_role("combobox", name="Reader").select_option(name)
        admin.get_by_label("Blind to other readers").check()
        admin.get_by_label("Blind to the detectors").check()
        with admin.expect_navigation():
            admin.get_by_role("button", name="Assign").click()
    expect(admin.locator("#assignments tbody tr")).to_have_count(2)

    read_blind(first, address, (2, 5))
    read_blind(second, address, (2, 8))
    expect(first.locator("#events li")).to_have_count(2)

    admin.reload()
    pair = admin.locator("#agreement tr", has_text="second-reader").filter(has_text="physician")
    expect(pair.locator("td").nth(7)).to_have_text("0.50")
    assert_accessible(admin)
    admin.get_by_role("link", name="Adjudicate").click()
    wait = admin.locator("#viewer:not(.stale) .flag").wait_for
    expect(admin.locator("#votes")).to_contain_text("second-reader read past it")
    wait()
    assert_accessible(admin)
    for key, settled in (("r", 1), ("u", 0), ("a", 1), ("r", 2)):
        admin.keyboard.press(key)
        expect(admin.locator("#tally")).to_have_text(f"{settled} of 2 settled")
        wait()
    rulings = [one for one in saved_labels(admin) if one["adjudicated"]]
    assert [(round(one["onset"]), one["rejected"]) for one in rulings] == [(5, False), (8, True)]
    assert len(api(first, "labels/?include=rejected")) == 2
