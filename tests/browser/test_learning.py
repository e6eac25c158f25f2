from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    file,
    more,
    saved_labels,
    upload,
    wait_until_live,
    wait_until_ready,
)
from tests.support import simulated


def test_the_sensitivity_acts_without_a_rerun_and_agreeing_methods_are_one_event(page):
    upload(page, "Sensitivity", file("rest.edf", simulated(1, 120, 1)[0]))
    wait_until_ready(page)
    rows, runs = page.locator("#events .open"), api(page, "runs/")
    expect(rows.first).to_be_visible()
    page.reload()
    expect(rows.first).to_be_visible()
    usual = rows.count()
    assert usual < len(api(page, "proposals/"))
    page.get_by_label("Spike detection sensitivity").fill("1")
    expect(rows).not_to_have_count(usual)
    assert rows.count() > usual
    page.get_by_label("Spike detection sensitivity").fill("0")
    expect(rows).to_have_count(usual)
    assert api(page, "runs/") == runs

    rows.filter(has_text="2 methods").first.click()
    expect(page.locator("#criteria li")).to_have_count(6)
    page.locator("#finders").get_by_role("button", name="hht-srnn").click()
    expect(page.locator("#explanation")).to_contain_text("Hilbert spectrum")
    page.get_by_label("Order").select_option("likelihood")
    wait_until_live(page)
    with page.expect_response("**/ranking/"):
        page.get_by_role("button", name="Accept").click()
    assert len(saved_labels(page)) == 1
    expect(page.locator("#events .accepted")).to_have_count(1)


def test_a_reader_runs_another_method_with_a_reference_of_their_choice(page):
    upload(page, "Reference", file("rest.edf", simulated(4)[0]))
    wait_until_ready(page)
    page.keyboard.press("ArrowRight")
    more(page, "Detectors")
    page.locator("#rerun-method").select_option("cwd-svd")
    page.get_by_role("button", name="Start of this page").click()
    page.get_by_role("button", name="Run again").click()
    expect(page.locator("#runs li", has_text="cwd-svd")).to_contain_text("Done", timeout=120_000)
    assert api(page, "runs/")[-1]["options"] == {"svd": "on", "reference": 10}


def test_the_teaching_queue_saves_answers_and_takes_them_back(page):
    page.get_by_role("link", name="Cohorts").click()
    page.get_by_role("link", name="Teach the model").click()
    asked = []
    for key in "arn":
        page.wait_for_selector("#viewer:not(.stale) .flag")
        asked.append(page.locator("#open").get_attribute("href"))
        page.keyboard.press(key)
    assert len(set(asked)) == 3
    page.keyboard.press("u")
    page.keyboard.press("u")
    expect(page.locator("#open")).to_have_attribute("href", asked[1])
    expect(page.locator("#tally")).to_have_text("1 answer")
    expect(page.locator("#saving")).to_have_text("Saved")
    for address, expected in zip(asked, ([False], [], []), strict=True):
        page.goto(address)
        onset = float(address.split("=")[1])
        labels = [one for one in api(page, "labels/?include=rejected") if one["onset"] == onset]
        assert [one["rejected"] for one in labels] == expected
