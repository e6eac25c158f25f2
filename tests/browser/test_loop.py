import json

import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    click_through,
    ink,
    more,
    saved_labels,
    spot,
    upload,
    wait_until_live,
    wait_until_ready,
)


def listen(page):
    """Every message that the page's sockets receive."""
    heard = []
    page.on("websocket", lambda ws: ws.on("framereceived", lambda f: heard.append(json.loads(f))))
    return heard


@pytest.mark.long
def test_the_whole_loop_from_upload_to_a_promoted_model(page, log_in, real_data, demo):
    heard = listen(page)
    # 96 s of EEG is analysed faster than a page loads, so the analysis waits for the socket.
    with demo.paused("analysis"):
        upload(page, "P249", real_data / "spikes" / "sub-P249_epochs.edf")
        wait_until_live(page)
        expect(page.locator("#events")).to_have_text("Analysing…")
    wait_until_ready(page)
    streamed = {proposal["id"] for message in heard for proposal in message.get("proposals", [])}
    assert streamed == {proposal["id"] for proposal in api(page, "proposals/")}
    assert len(streamed) >= 16

    page.mouse.click(*spot(page, "P4-O2", 6.0))
    page.keyboard.press("Escape")
    page.keyboard.press("n")
    page.wait_for_selector("#explanation .js-line")
    wait_until_live(page)
    page.keyboard.press("a")
    expect(page.locator("#events .accepted")).to_have_count(2)
    wait_until_live(page)
    page.keyboard.press("r")
    labels = saved_labels(page)
    made = sorted((label["origin"], label["rejected"]) for label in labels)
    assert made == [("manual", False), ("proposal", False), ("proposal", True)]
    page.reload()
    expect(page.locator("#events .accepted")).to_have_count(2)
    expect(page.locator("#events .rejected")).to_have_count(1)

    admin = log_in("demo-admin")
    retrain_and_promote(admin)

    more(page, "Detectors")
    page.get_by_role("button", name="Run again").click()
    page.locator("#runs li", has_text="hht-srnn v2").locator(".status.done").wait_for()
    wait_until_ready(page)
    assert {one["model"] for one in api(page, "proposals/?method=hht-srnn")} == {2}
    assert api(page, "labels/?include=rejected") == labels
    (rejected,) = (label for label in labels if label["rejected"])
    assert all(
        abs(one["onset"] - rejected["onset"]) > 0.05 for one in api(page, "proposals/?kind=spike")
    )

    # The tests that follow share this portal, and v2 comes of a random seed.
    admin.get_by_role("button", name="Roll back to v1").click()
    expect(admin.locator(".messagelist")).to_contain_text("hht-srnn v1")


def retrain_and_promote(page):
    heard = listen(page)
    page.get_by_role("link", name="Admin", exact=True).click()
    click_through(page.get_by_role("link", name="Retrain", exact=True))
    page.get_by_label("Method").select_option("hht-srnn")
    page.get_by_role("checkbox", name="Demo").check()
    page.get_by_role("button", name="Retrain").click()
    page.wait_for_selector("#retraining[data-status=running], #retraining[data-status=queued]")
    page.wait_for_selector("#loss .point")
    page.wait_for_selector("#precision .point")
    assert any(message["type"] == "loss" for message in heard)
    expect(page.locator("#figures")).to_contain_text("Sensitivity")
    page.wait_for_selector("#calibration .point")
    with page.expect_navigation():
        page.get_by_role("button", name="Promote v2").click()
    # The split is random, so the candidate may have come out a little worse.
    for button in page.get_by_role("button", name="Promote anyway").all():
        button.click()
    expect(page.locator(".messagelist")).to_contain_text("New runs now use hht-srnn v2")


def test_a_routine_eeg_with_a_wrong_unit_is_legible_and_its_discharge_proposed(page, real_data):
    upload(page, "Routine", real_data / "spikes" / "sub-routine_right.edf")
    wait_until_ready(page)
    expect(page.locator("#notices")).to_contain_text("unit is mV")
    page.goto(page.url.split("?")[0] + "?t=503")
    wait_until_live(page)
    assert any(abs(one["onset"] - 508.4) < 0.1 for one in api(page, "proposals/"))
    expect(page.locator(".mark.open .flag").first).to_be_visible()
    expect(page.locator("#names span")).to_have_count(19)
    # Taken for mV, the traces would fill the page. Nineteen legible ones cover little of it.
    assert 0.03 < ink(page).mean() < 0.2
