import pytest
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible, file, saved_labels, upload, wait_until_ready
from tests.detection.groups.spiky import two_foci


def press(page, *keys):
    """Each once the waves are drawn: a key decides nothing that the reader cannot see."""
    for key in keys:
        page.wait_for_selector("main:not([hidden], .stale) :is(.strip, .flag)")
        page.keyboard.press(key)


@pytest.fixture
def spiky(log_in, request):
    page = log_in("demo-physician", device_scale_factor=2)
    upload(page, request.node.name[:30], file("rest.edf", two_foci()[0]))
    wait_until_ready(page)
    return page


def test_clusters_are_decided_but_for_those_picked_out_and_undone(spiky):
    page, groups = spiky, spiky.locator("#groups li")
    page.keyboard.press("c")
    expect(groups).to_have_text(["1. T718 open", "2. F812 open"])
    expect(page.locator("#map")).to_contain_text("At the peak: T7 −")
    press(page, "x", "PageDown", "x")
    expect(page.locator("#counts")).to_have_text("2 picked out")
    assert_accessible(page)
    press(page, "a", "v")
    expect(page.locator("#marks .flag")).to_have_text("F8")
    assert_accessible(page)
    press(page, "6")
    expect(groups).to_have_text(["1. T716 accepted2 open", "2. F812 rejected"])
    labels = saved_labels(page)
    said = {(one["channel"], one["rejected"], one["reason"]) for one in labels}
    assert said == {("T7", False, ""), ("F8", True, "wicket")}
    assert (len(labels), len({one["batch"] for one in labels})) == (28, 2)

    page.reload()
    press(page, "u")
    expect(groups.last).to_have_text("2. F812 open")
    assert len(saved_labels(page)) == 16
    press(page, "p", "d", "u", "u")
    expect(page.locator("#tally")).to_have_text("0 of 30 decided")
    assert saved_labels(page) == []

    page.route("**/epochs/**", lambda route: route.abort())
    press(page, "m")
    expect(page.locator("#notices")).to_contain_text("The waves could not be loaded")
    page.keyboard.press("a")
    expect(page.locator("#tally")).to_have_text("0 of 30 decided")


def test_more_like_this_is_found_and_accepted(spiky):
    page = spiky
    page.keyboard.press("n")
    page.keyboard.press("f")
    expect(page.locator("#about h2")).to_have_text("The example: 1 wave")
    press(page, "a", "a")
    assert_accessible(page)
    first = min(two_foci()[1], key=lambda onsets: onsets[0])
    onsets = [label["onset"] for label in saved_labels(page)]
    assert len(onsets) > 2
    assert all(abs(first - onset).min() < 0.02 for onset in onsets)
    page.goto(page.url.split("?")[0] + "?at=999")
    expect(page.locator("#notices")).to_contain_text("nothing was recorded at 999 s")
