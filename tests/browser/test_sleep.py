import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    assert_accessible,
    drag,
    file,
    more,
    saved_labels,
    spot,
    upload,
    wait_until_live,
    wait_until_ready,
)
from tests.support import night

pytestmark = pytest.mark.long


def open_night(page, seed):
    upload(page, f"Night-{seed}", file("night.edf", night(seed, 900, 40)[0]))
    wait_until_ready(page)
    more(page, "Sleep")
    page.wait_for_url("**/sleep/*")
    wait_until_live(page)
    return [mark.kind[6:] for mark in night(seed, 900, 40)[1] if mark.kind.startswith("sleep")]


def test_scoring_sleep_and_then_retraining(page, log_in):
    stages = open_night(page, 1)
    for epoch, stage in enumerate(stages):
        expect(page.locator("#viewer")).to_have_attribute("data-start", str(30 * epoch))
        page.keyboard.press(stage[-1].lower())
    page.keyboard.press("w")
    page.keyboard.press("u")
    assert [one["kind"][6:] for one in saved_labels(page)] == stages
    expect(page.locator("#summary")).to_contain_text("15.0 min100%")

    stages = open_night(page, 2)
    page.get_by_role("button", name="Import hypnogram").click()
    page.locator("[type=file]").set_input_files(file("night.txt", "\n".join(stages).encode()))
    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("#summary")).to_contain_text("15.0 min100%")

    admin = log_in("demo-admin")
    admin.goto("/admin/detection/retraining/add/")
    admin.get_by_label("Method").select_option("slow-wave")
    admin.get_by_role("checkbox", name="Demo").check()
    admin.get_by_role("button", name="Retrain").click()
    admin.wait_for_selector("#figures")
    expect(admin.get_by_role("button", name="Promote v2")).to_be_visible()


def test_breathing_events_are_proposed_decided_and_added(page):
    open_night(page, 3)
    for method in ("apnea", "rem-wake"):
        page.get_by_role("button", name=f"Run {method}").click()
    expect(page.locator("#notices")).to_contain_text("only simulated nights")
    expect(page.locator("#events .open").first).to_be_visible()
    drag(page, spot(page, "Airflow", 1), spot(page, "Airflow", 5))
    for key in "ax":
        before = page.locator("#viewer").get_attribute("data-start")
        page.keyboard.press("n")
        expect(page.locator("#viewer")).not_to_have_attribute("data-start", before)
        page.keyboard.press(key)
    expect(page.locator("#context .trace")).to_have_count(2)
    added, accepted, rejected = saved_labels(page)
    assert (added["kind"], round(added["onset"]), round(added["duration"])) == ("apnea", 3, 12)
    assert (accepted["rejected"], rejected["rejected"], rejected["origin"]) == (
        False,
        True,
        "proposal",
    )
    expect(page.locator("#rate")).to_contain_text("8.0 events an hour of recording")
    page.get_by_role("button", name="Sign off my epochs").click()
    page.get_by_role("button", name="Sign off the whole recording").click()
    expect(page.locator("#notices")).to_contain_text("30 epochs signed off")
    assert_accessible(page)


def test_keys_decide_the_event_that_was_picked_and_undo_takes_back_the_last_change(page):
    open_night(page, 4)
    page.keyboard.press("2")
    page.keyboard.press("ArrowLeft")
    wait_until_live(page)
    for start in (1, 6):
        drag(page, spot(page, "Airflow", start), spot(page, "Airflow", start + 3))

    def standings():
        events = [one for one in saved_labels(page) if one["kind"] == "apnea"]
        return [(round(one["onset"]), one["rejected"]) for one in events]

    expect(page.locator("#rate")).to_contain_text("8.0 events")
    page.locator("#events li").last.click()
    wait_until_live(page)
    page.keyboard.press("x")
    assert standings() == [(3, False), (18, True)]
    expect(page.locator("#rate")).to_contain_text("4.0 events")
    for left in ([(3, False), (18, False)], [(3, False)], []):
        page.keyboard.press("u")
        assert standings() == left
    assert [one["kind"] for one in saved_labels(page)] == ["sleep_N2"]
