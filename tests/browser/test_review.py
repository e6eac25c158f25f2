import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    drag,
    middle,
    more,
    open_recording,
    saved_labels,
    spot,
    wait_until_live,
)
from tests.support import RATE, edf, noise, simulated

MARKUP = "<b>x</b>"


@pytest.fixture
def quiet(page):
    """Low noise with one slow bump, in which no detector finds anything."""
    channels = {name: values / 10 for name, values in noise(seconds=30).items()}
    channels["F7"] -= 70 * np.exp(-(((np.arange(30 * RATE) / RATE - 8.0) / 0.15) ** 2))
    return open_recording(page, edf(channels))


def test_a_label_is_added_moved_resized_changed_deleted_and_undone(quiet):
    def label():
        (only,) = saved_labels(quiet)
        return round(only["onset"], 1), round(only["duration"], 1), only["kind"], only["channel"]

    drag(quiet, spot(quiet, "F7-T7", 2), spot(quiet, "F7-T7", 4))
    assert label() == (2, 2, "seizure", "F7-T7")
    x, y = middle(quiet.locator(".mark.accepted .flag"))
    drag(quiet, (x, y), (x + spot(quiet, "F7", 1)[0] - spot(quiet, "F7", 0)[0], y))
    assert label()[:2] == (3, 2)
    drag(quiet, spot(quiet, "F7-T7", 5), spot(quiet, "F7-T7", 6.5))
    assert label()[:2] == (3, 3.5)
    quiet.get_by_role("combobox", name="Kind").select_option("artifact")
    assert label()[2] == "artifact"
    quiet.keyboard.press("Delete")
    assert saved_labels(quiet) == []
    for _ in range(3):
        quiet.keyboard.press("u")
    assert label() == (3, 2, "seizure", "F7-T7")


def test_a_failed_save_is_shown_and_goes_through_later(quiet):
    quiet.route("**/labels/", lambda route: route.abort())
    quiet.mouse.click(*spot(quiet, "F7-T7", 2))
    expect(quiet.locator("#notices .error")).to_contain_text("1 change not saved")
    quiet.unroute("**/labels/")
    assert len(saved_labels(quiet)) == 1
    expect(quiet.locator("#notices .error")).to_have_count(0)


def test_an_edit_that_lost_a_race_says_so_and_shows_the_winner(quiet):
    drag(quiet, spot(quiet, "F7-T7", 2), spot(quiet, "F7-T7", 4))
    saved_labels(quiet)
    other = quiet.context.new_page()
    other.goto(quiet.url)
    wait_until_live(other)
    quiet.route("**/labels/*/", lambda route: route.abort())
    quiet.get_by_role("combobox", name="Kind").select_option("artifact")
    other.locator("#events .accepted").click()
    other.get_by_role("combobox", name="Kind").select_option("apnea")
    saved_labels(other)
    quiet.unroute("**/labels/*/")
    expect(quiet.locator("#notices .error")).to_contain_text("changed elsewhere")
    expect(quiet.locator("#events .accepted")).to_contain_text("Apnea")


def test_a_dropped_socket_catches_up(quiet, log_in):
    line = {"up": True, "sockets": []}

    def connect(socket):
        line["sockets"].append(socket)
        if line["up"]:
            socket.connect_to_server()

    quiet.route_web_socket("**/ws/**", connect)
    quiet.reload()
    wait_until_live(quiet)
    line["up"] = False
    line["sockets"][-1].close()
    colleague = log_in("demo-admin")
    colleague.goto(quiet.url)
    wait_until_live(colleague)
    colleague.mouse.click(*spot(colleague, "F7-T7", 2))
    saved_labels(colleague)
    expect(quiet.locator("#events .colleague")).to_have_count(0)
    line["up"] = True
    line["sockets"][-1].close()
    expect(quiet.locator("#events .colleague")).to_contain_text("demo-admin")


def test_a_reader_disputes_a_colleagues_label_and_an_admin_settles_it(quiet, log_in):
    quiet.mouse.click(*spot(quiet, "F7-T7", 2))
    saved_labels(quiet)
    admin = log_in("demo-admin")
    admin.goto(quiet.url)
    admin.locator("#events .colleague").click()
    wait_until_live(admin)
    admin.get_by_role("button", name="Reject").click()
    admin.locator("#events .rejected").click()
    admin.get_by_role("checkbox", name="Adjudicated").check()
    expect(admin.locator("#events .colleague")).to_have_count(0)
    said = {(one["reader"], one["rejected"], one["adjudicated"]) for one in saved_labels(admin)}
    assert said == {("demo-physician", False, False), ("demo-admin", True, True)}
    expect(quiet.locator("#selected")).to_contain_text("Rejected by demo-admin, adjudicated")


def test_paging_is_recorded_and_signed_off_but_jumping_is_not(quiet):
    quiet.keyboard.press("ArrowRight")
    quiet.wait_for_url("**?t=10&*")
    wait_until_live(quiet)  # A page counts once it is drawn.
    quiet.locator("#overview").click(position={"x": 1000, "y": 20})
    quiet.wait_for_url("**?t=20&*")
    quiet.get_by_role("button", name="Sign off").click()
    expect(quiet.locator("#paged")).to_contain_text("0:20 of 0:30")
    quiet.locator("[data-kind=spike]").get_by_role("button", name="Sign off").click()
    expect(quiet.locator("[data-kind=spike]")).to_contain_text("0:20 signed off")
    assert [(one["kind"], one["duration"]) for one in api(quiet, "read/")] == [("spike", 20)]


def test_one_key_each_steps_decides_and_undoes(page):
    open_recording(page, simulated(3)[0])
    rows = page.locator("#events li")
    for key, selected in (("n", 0), ("n", 1), ("p", 0), ("r", 1), ("u", 0)):
        page.keyboard.press(key)
        expect(rows.nth(selected)).to_contain_class("selected")
        wait_until_live(page)
    expect(rows.first).to_contain_class("open")
    assert saved_labels(page) == []
    page.keyboard.press("m")
    expect(page.locator("#names span").first).to_have_text("F7-Fp1")


def test_markup_in_a_file_stays_text(page):
    open_recording(page, edf(noise(names=[MARKUP]), events=[(2, None, MARKUP)]))
    expect(page.locator("#names span")).to_have_text(MARKUP)
    expect(page.locator(".mark.file .flag")).to_have_text(MARKUP)
    more(page, "Correct file")
    expect(page.locator("#preview .ytick")).to_have_text(MARKUP)
    assert page.locator("b").count() == 0
