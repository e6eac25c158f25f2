import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.screen import (
    api,
    assert_accessible,
    drag,
    fetch,
    ink,
    more,
    open_recording,
    saved_labels,
    spot,
    wait_for_redraw,
    wait_until_live,
)
from tests.support import RATE, edf, noise, simulated

PX_PER_MM = 96 / 25.4


def with_a_wave(seconds=30, width_s=0.15):
    """Next to nothing, but for −70 µV at F7 at 8 s."""
    channels = {name: values / 100 for name, values in noise(seconds=seconds).items()}
    channels["F7"] -= 70 * np.exp(-(((np.arange(seconds * RATE) / RATE - 8.0) / width_s) ** 2))
    return edf(channels)


def show(page, query):
    page.goto(f"{page.url.split('?')[0]}?{query}")
    wait_until_live(page)


def deflections(page):
    """How far the upper trace reaches down, and the lower one up, in mm on the screen."""
    halves = np.array_split(ink(page), 2)
    rows = [(np.flatnonzero(half.any(axis=1)), half.sum(axis=1).argmax()) for half in halves]
    (upper, upper_base), (lower, lower_base) = rows
    scale = PX_PER_MM * page.evaluate("devicePixelRatio")
    return (upper.max() - upper_base) / scale, (lower_base - lower.min()) / scale


@pytest.mark.parametrize("density", [1, 2])
def test_negative_is_up_at_seven_microvolts_a_millimetre(log_in, density):
    page = open_recording(log_in("demo-physician", device_scale_factor=density), with_a_wave())
    show(page, "low=0")
    expect(page.locator("#names span")).to_have_text(["Fp1-F7", "F7-T7"])
    assert deflections(page) == pytest.approx((10, 10), abs=0.7)
    assert page.evaluate("traces.width / traces.clientWidth") == density


def test_a_spike_of_one_sample_keeps_its_height_on_the_longest_page(page):
    open_recording(page, with_a_wave(120, width_s=0.001))
    show(page, "low=0&high=0&page=60")
    assert deflections(page) == pytest.approx((10, 10), abs=0.7)


def test_settings_are_remembered_and_an_address_shows_a_colleague_the_same(page, log_in):
    open_recording(page, with_a_wave())
    plain = page.url.split("?")[0]
    with page.expect_response("**/preferences/"):
        page.get_by_role("combobox", name="Montage").select_option("average")
    page.keyboard.press("g")
    page.keyboard.type("09:01:29\n")
    page.wait_for_url("**?t=12&montage=average")
    colleague = log_in("demo-admin")
    colleague.goto(page.url)
    expect(colleague.locator("#position")).to_contain_text("09:01:29")
    expect(colleague.locator("#names span").first).to_have_text("Fp1-Avg")
    for reader, first in ((page, "Fp1-Avg"), (colleague, "Fp1-F7")):
        reader.goto(plain)
        expect(reader.locator("#names span").first).to_have_text(first)


def test_a_reader_makes_a_montage_and_marks_a_channel_bad(page):
    open_recording(page, with_a_wave())
    more(page, "Edit montage")
    editor = page.get_by_role("dialog", name="Edit montage")
    editor.get_by_label("Name").fill("<b>Mine</b>")
    editor.get_by_label("Second input").first.select_option("T7")
    assert_accessible(page)
    editor.get_by_role("button", name="Save").click()
    expect(page.locator("#names span")).to_have_text(["Fp1-T7", "F7-T7"])
    page.keyboard.press("b")
    page.get_by_role("dialog", name="Bad channels").get_by_label("F7").check()
    expect(page.locator("#names .bad")).to_have_text(["F7-T7"])
    page.keyboard.press("Escape")
    more(page, "Edit montage")
    with page.expect_response("**/preferences/"):
        editor.get_by_role("button", name="Delete this montage").click()
    expect(page.locator("#names span")).to_have_text(["Fp1-F7", "F7-T7"])


def test_the_ruler_measures_and_auto_play_stops_at_the_end(page):
    open_recording(page, with_a_wave())
    show(page, "low=0")
    page.keyboard.press("x")
    drag(page, spot(page, "F7-T7", 7.5), spot(page, "F7-T7", 8))
    wait_for_redraw(page)
    name, uv, ms, hz = page.locator("#ruler output").inner_text().split(" · ")
    assert (name, hz) == ("F7-T7", "2.0 Hz")
    assert (int(uv[:-3]), int(ms[:-3])) == (pytest.approx(70, abs=2), pytest.approx(500, abs=12))
    page.keyboard.press("Space")
    expect(page.locator("#viewer")).to_have_attribute("data-start", "20")
    expect(page.get_by_role("button", name="Play")).to_have_attribute("aria-pressed", "false")


def test_a_full_read_by_keyboard_alone(page):
    open_recording(page, simulated(3)[0])
    keys, undecided = page.keyboard, page.locator("#events .open")
    expect(undecided.first).to_be_visible()
    count = undecided.count()
    keys.press("n")
    for done, key in enumerate("1" + "a" * (count - 1), 1):
        wait_until_live(page)
        keys.press(key)
        expect(undecided).to_have_count(count - done)
    keys.press("Escape")
    keys.press("Home")
    for start in range(0, 60, 10):
        expect(page.locator("#viewer")).to_have_attribute("data-start", str(start))
        keys.press("ArrowRight")
    for key in ("j", "z", "Shift+>", "Shift+>", "Shift+Z", "e"):
        keys.press(key)
        saved_labels(page)
    for _ in ("Onset", "Length", "Electrodes", "Certainty", "Comment"):
        keys.press("Tab")
    keys.type("Brief\n")
    keys.press("Escape")
    keys.press("o")
    expect(page.locator("#paged")).to_contain_text("1:00 of 1:00")
    page.locator("[data-kind=spike] button:focus").wait_for()
    keys.press("Enter")
    expect(page.locator("[data-kind=spike]")).to_contain_text("1:00 signed off")

    labels = saved_labels(page)
    assert [one["reason"] for one in labels if one["rejected"]] == ["blink"]
    (seizure,) = (one for one in labels if one["kind"] == "seizure")
    assert (seizure["duration"], seizure["comment"]) == (pytest.approx(1, abs=0.01), "Brief")
    assert len(labels) == count + 1
    assert [(one["kind"], one["duration"]) for one in api(page, "read/")] == [("spike", 60)]


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_the_screen_with_every_tool_open_is_accessible(log_in, scheme):
    page = open_recording(log_in("demo-physician", color_scheme=scheme), simulated(3)[0])
    for key in "ntv":
        page.keyboard.press(key)
    for chart in ("#spectra .heatmaplayer image", "#scalp .heatmaplayer image", "#criteria li"):
        expect(page.locator(chart).first).to_be_attached()
    assert_accessible(page)
    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_contain_text("Turn the page")
    assert_accessible(page)


@pytest.mark.long
def test_the_other_pages_are_accessible(log_in):
    page = log_in("demo-admin")
    recording = fetch(page, "/api/v1/recordings/?cohort=Demo").json()["results"][-1]["id"]
    own = [
        f"/recordings/{recording}/{route}/" for route in ("readers", "corrections", "import-labels")
    ]
    cohort = [f"/cohorts/1/{route}" for route in ("", "readers/", "teach/")]
    for address in ("/", "/upload/", "/cohorts/", "/patients/1/", "/password/", *cohort, *own):
        assert page.goto(address, wait_until="networkidle").ok, address
        assert_accessible(page)
