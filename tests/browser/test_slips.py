"""Stray keys and clicks, and late answers: none may change what the reader did not mean to."""

import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    call,
    file,
    middle,
    more,
    open_recording,
    saved_labels,
    spot,
    wait_until_live,
)
from tests.server import wait_for
from tests.support import edf, noise

pytestmark = pytest.mark.long


def flat(page):
    return open_recording(page, edf({name: uv / 10 for name, uv in noise(seconds=90).items()}))


def add_spike(page, seconds=2):
    page.mouse.click(*spot(page, "F7-T7", seconds))
    return saved_labels(page)


def turn_to(page, start, key="ArrowRight"):
    page.keyboard.press(key)
    expect(page.locator("#viewer")).to_have_attribute("data-start", str(start))


def pick_by_mouse(page, name):
    """Leaves the menu closed, with the focus."""
    menu = page.get_by_role("combobox", name=name)
    menu.dispatch_event("pointerdown")
    menu.focus()
    return menu


def hold_back(page, pattern):
    """The next such request waits in the returned list."""
    held = []
    page.route(pattern, lambda route: held.append(route), times=1)
    return held


def caught(page, held):
    """Playwright runs the handler of a route only while it is being called."""
    wait_for(lambda: page.evaluate("true") and held, seconds=30)
    return held.pop()


def test_the_form_that_a_key_opens_takes_the_keys_although_the_mouse_came_before(page):
    add_spike(flat(page))
    page.keyboard.press("e")
    page.keyboard.press("ArrowDown")
    assert page.get_by_role("combobox", name="Sensitivity", exact=True).input_value() == "7"
    assert [one["kind"] for one in saved_labels(page)] == ["seizure"]


def test_a_menu_that_the_mouse_left_in_focus_takes_no_keys(page):
    montage = pick_by_mouse(flat(page), "Montage")
    for key in ("b", "Tab", "Escape", "ArrowRight"):
        page.keyboard.press(key)
    assert montage.input_value() == "longitudinal"


def test_a_held_key_does_not_run_through_a_menu(page):
    page.goto("/cohorts/1/teach/")
    page.wait_for_selector("#viewer:not(.stale) .flag")
    montage = pick_by_mouse(page, "Montage")
    for key in ("ArrowDown", "ArrowDown", "t"):
        page.keyboard.down(key)
    assert montage.input_value() == "longitudinal"


def test_a_click_that_closes_the_menu_adds_no_spike(page):
    flat(page).get_by_role("button", name="More", exact=True).click()
    page.mouse.click(*spot(page, "F7-T7", 2))
    expect(page.locator("#more")).to_be_hidden()
    assert [round(one["onset"]) for one in add_spike(page, 5)] == [5]


@pytest.mark.parametrize("key", ["Backspace", "Shift+S"])
def test_a_label_out_of_sight_is_shown_before_a_key_changes_it(page, key):
    before = add_spike(flat(page))
    turn_to(page, 10)
    page.keyboard.press(key)
    assert saved_labels(page) == before
    expect(page.locator("#viewer")).to_have_attribute("data-start", "0")


def test_a_comment_being_typed_outlives_a_touch_on_another_event(page):
    add_spike(flat(page), 5)
    add_spike(page, 2)
    page.get_by_label("Comment", exact=True).press_sequentially("Half")
    # A finger comes down some frames before the field loses the focus.
    page.locator("#events li").last.dispatch_event("pointerdown")
    expect(page.locator("#events li").last).to_contain_class("selected")
    assert {round(one["onset"]): one["comment"] for one in saved_labels(page)} == {2: "Half", 5: ""}


def test_auto_play_waits_for_a_longer_page_to_be_drawn(page):
    flat(page).route("**/signal/*duration=30*", lambda route: route.abort())
    page.get_by_role("combobox", name="Seconds a page").select_option("30")
    expect(page.locator("#notices")).to_contain_text("This page could not be loaded")
    page.keyboard.press("Space")
    page.wait_for_timeout(1500)
    assert "0:00 of" in page.locator("#position").inner_text()


def test_an_address_overrules_a_colleagues_own_filter(page, log_in):
    flat(page).wait_for_url("**montage=*")
    colleague = log_in("demo-admin")
    call(colleague, "PATCH", "/api/v1/preferences/", {"high": "15"})
    for address, high in ((page.url, "70"), (page.url.split("?")[0] + "?at=3", "15")):
        colleague.goto(address)
        wait_until_live(colleague)
        assert colleague.get_by_role("combobox", name="High").input_value() == high


def test_a_time_of_day_is_read_back_where_the_recording_starts_within_a_second(page):
    script = """async () => {
      const { clock, parseTime, setClock } = await import("/static/annotations/eeg/time.js");
      setClock("2024-03-05T09:01:17.7");
      return [clock(12, 1), clock(0), `${clock(0)} d1`].map((text) => parseTime(text, 60));
    }"""
    assert page.evaluate(script) == [12, 0, 0]


def test_a_change_is_not_saved_in_the_name_of_whoever_logs_in_next(page, demo):
    other = flat(page).context.new_page()

    def switch_to(name):
        page.context.clear_cookies(name="sessionid")
        other.goto("/login/")
        other.get_by_label("User name").fill(name)
        other.get_by_label("Password").fill(demo.password(name))
        other.get_by_role("button", name="Log in").click()
        other.wait_for_url("/")

    page.route("**/labels/", lambda route: route.abort())
    page.mouse.click(*spot(page, "F7-T7", 2))
    expect(page.locator("#saving")).to_have_text("Not saved")
    switch_to("demo-admin")
    page.unroute("**/labels/")
    page.wait_for_timeout(4000)
    assert api(page, "labels/") == []
    switch_to("demo-physician")
    assert [one["reader"] for one in saved_labels(page)] == ["demo-physician"]


def test_a_late_preview_of_labels_is_dropped_and_a_double_click_imports_once(page):
    more(flat(page), "Import")
    held = hold_back(page, "**/labels/import/")
    for word in (b"early", b"late"):
        page.locator("[type=file]").set_input_files(file("a.csv", b"start,end,label\n2,6," + word))
    expect(page.locator("#words")).to_contain_text("late")
    stale = {"format": "CSV", "words": [], "first_rows": [], "warnings": []}
    caught(page, held).fulfill(json=stale)
    page.wait_for_timeout(300)
    assert "1 event" in page.locator("#preview h2").inner_text()

    page.get_by_label("Import late as").select_option("seizure")
    held = hold_back(page, "**/labels/import/")
    page.mouse.dblclick(*middle(page.get_by_role("button", name="Import as my labels")))
    page.wait_for_timeout(1000)
    caught(page, held).fallback()
    page.wait_for_timeout(1000)
    expect(page.locator("#done")).to_contain_text("1 new label added")


def test_a_patient_lists_plan_is_that_of_the_order_chosen_last(page):
    page.goto("/cohorts/1/")
    page.locator("[type=file]").set_input_files(file("list.csv", b"code,dob\nLate,03/04/1970\n"))
    page.get_by_label("Day first").wait_for()
    held = hold_back(page, "**/patient-list/")
    page.get_by_label("Day first").check()
    page.get_by_label("Month first").check()
    expect(page.locator("#plan")).to_contain_text("1970-03-04")
    caught(page, held).fulfill(json={"patients": [], "warnings": []})
    page.wait_for_timeout(300)
    assert "1970-03-04" in page.locator("#plan").inner_text()


def test_a_candidate_that_does_not_load_can_be_passed_over_but_not_decided(page):
    page.route("**/signal/*", lambda route: route.fulfill(status=400, json={"detail": "Gone."}))
    page.goto("/cohorts/")
    page.get_by_role("link", name="Teach the model").first.click()
    expect(page.locator("#notices")).to_contain_text("Gone. N passes over it.")
    page.keyboard.press("a")
    page.unroute("**/signal/*")
    page.keyboard.press("n")
    page.wait_for_selector("#viewer:not(.stale) .flag")
    expect(page.locator("#tally")).to_have_text("0 answers")


def test_a_montage_that_another_tab_saved_meanwhile_is_kept(page):
    def names():
        return [one["name"] for one in call(page, "GET", "/api/v1/preferences/")["montages"]]

    more(flat(page), "Edit montage")
    theirs = {"name": "Other tab", "traces": [["Fp1", "T7"]]}
    call(page, "PATCH", "/api/v1/preferences/", {"montages": [theirs]})
    editor = page.get_by_role("dialog", name="Edit montage")
    editor.get_by_label("Name").fill("This tab")
    editor.get_by_role("button", name="Save").click()
    assert wait_for(lambda: "This tab" in names() and names()) == ["Other tab", "This tab"]
    call(page, "PATCH", "/api/v1/preferences/", {"montages": []})


def test_a_socket_that_falls_silent_is_replaced(page):
    sockets = []
    page.clock.install()
    page.route_web_socket("**/ws/recordings/**", lambda socket: sockets.append(socket))
    page.goto("/recordings/1/")
    wait_until_live(page)
    caught(page, sockets)
    page.clock.run_for(21_000)
    assert "heartbeat=1" in caught(page, sockets).url
