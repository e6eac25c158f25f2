"""The live pages, with a sender in the test."""

import pytest
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible
from tests.detection.live.senders import of_type, send, sending

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def ward(demo):
    """A program in the demo physician's cohort."""
    return demo.client("live-sender", "Demo")


def test_an_alarm_is_seen_and_heard_until_it_is_acknowledged(log_in, ward):
    page, board = log_in("demo-physician"), log_in("demo-physician", color_scheme="dark")
    board.goto("/live/")
    limits = {"refractory_s": 1, "max_delay_s": 60}
    with sending(ward, "<b>Bed 1</b>", triggers=limits) as (socket, _):
        page.get_by_role("link", name="Live").first.click()
        # A stream that stalls meanwhile has a second link, in its alarm.
        page.locator("#streams").get_by_role("link", name="<b>Bed 1</b>").click()
        expect(page.get_by_text("Waiting for samples")).to_be_visible()
        page.get_by_role("button", name="Arm").click()
        page.get_by_role("dialog").get_by_role("button", name="Arm").click()
        expect(page.locator("#armed")).to_have_text("Armed by demo-physician")

        assert len(of_type(send(socket, 0, 11), "trigger")) == 1
        expect(page.locator("#scroller canvas")).to_have_attribute("data-start", "1")
        expect(page.locator("#trend .scatterlayer .trace")).to_have_count(2)
        expect(page.locator("body")).to_have_attribute("data-sound", "seizure")
        expect(page.locator("#log")).to_contain_text("Trigger sent after")
        expect(board.locator(".ringing", has_text="Seizure")).to_contain_text("<b>Bed 1</b>")
        assert_accessible(page)
        assert_accessible(board)

        page.reload()
        seizure, stall = (page.locator(".ringing", has_text=text) for text in ("Seizure", "No sam"))
        seizure.get_by_role("button", name="Acknowledge").click()
        expect(board.locator(".ringing", has_text="Seizure")).to_have_count(0)
        expect(page.locator("#log")).to_contain_text("Acknowledged by demo-physician")

        expect(page.locator("#state")).to_have_text("Stalled")
        expect(stall).to_be_visible()
        expect(page.locator("body")).to_have_attribute("data-sound", "technical")
        page.get_by_role("button", name="End stream").click()
        page.get_by_role("button", name="End it").click()
        expect(page.locator("#state")).to_have_text("Ended")
        stall.get_by_role("button", name="Acknowledge").click()
        expect(page.locator("body")).to_have_attribute("data-sound", "")
    page.get_by_role("link", name="Review the recording").click()
    page.wait_for_selector("#viewer")


def test_a_lost_connection_is_an_alarm_too(page):
    page.route_web_socket("**/ws/live/", lambda socket: socket.close())
    page.goto("/live/")
    expect(page.get_by_text("No connection to the portal")).to_be_visible()
    page.get_by_role("button", name="Silence").click()
    expect(page).to_have_title("⚠ No connection · Live · Sharpwave")
