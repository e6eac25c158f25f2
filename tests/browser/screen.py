"""What a person does in the portal, as steps for tests."""

import itertools
import re

import numpy as np
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.server import wait_for

_codes = (f"Review-{number}" for number in itertools.count())


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def upload(page, patient, *files):
    page.goto("/upload/")
    page.get_by_label("Patient code").fill(patient)
    page.locator("[type=file]").set_input_files(list(files))
    page.get_by_role("button", name="Upload").click()


def click_through(target):
    """To another page, whose controls show before its scripts have set them up."""
    target.wait_for()
    target.page.wait_for_load_state()
    with target.page.expect_event("load"):
        target.click()


def wait_for_redraw(page):
    """A change is drawn in the next frame, and a resize that it causes in the one after."""
    page.evaluate(
        "async () => { for (const _ of [1, 2]) await new Promise(requestAnimationFrame) }"
    )


def wait_until_live(page):
    live = "body[data-live=true] #viewer:not(.stale) #names span"
    page.wait_for_selector(live)
    wait_for_redraw(page)  # Only then is a page stale that the last key has left.
    page.wait_for_selector(live)


def wait_until_ready(page):
    page.wait_for_selector("#status.ready")
    wait_until_live(page)


def fetch(page, address):
    """On a connection of its own: the server may be closing an idle one just as it is reused."""
    return page.request.get(address, headers={"Connection": "close"})


def api(page, route):
    """A list of the open recording, as the server has it."""
    id = re.search(r"/recordings/(\d+)/", page.url)[1]
    return fetch(page, f"/api/v1/recordings/{id}/{route}").json()["results"]


def call(page, method, address, body=None):
    """A request that changes something, as the page's user."""
    script = "async (args) => (await import('/static/portal/api.js')).request(...args)"
    return page.evaluate(script, [method, address, *([body] if body else [])])


def more(page, name):
    """Choose from the review screen's menu."""
    page.get_by_role("button", name="More", exact=True).click()
    page.locator("#more").get_by_text(name, exact=True).click()
    page.wait_for_load_state()  # Some entries are links.


def ink(page):
    """Where the canvas shows a trace, as (rows, columns) of device pixels. The grid is fainter."""
    script = """() => {
      const { width, height } = traces;
      const rgba = traces.getContext("2d").getImageData(0, 0, width, height).data;
      const isInk = (at) => rgba[at + 3] > 60 && Math.min(...rgba.subarray(at, at + 3)) < 150;
      const row = (y) => Array.from({ length: width }, (_, x) => +isInk(4 * (y * width + x)));
      return Array.from({ length: height - 22 * devicePixelRatio }, (_, y) => row(y).join(""));
    }"""
    return np.array([np.frombuffer(row.encode(), "S1") == b"1" for row in page.evaluate(script)])


def open_recording(page, content):
    upload(page, next(_codes), file("rest.edf", content))
    wait_until_ready(page)
    return page


def saved_labels(page):
    expect(page.locator("#saving")).to_have_text("Saved")
    wait_for_redraw(page)
    return api(page, "labels/?include=rejected")


def box_of(locator):
    """A redraw may replace an element between finding and measuring it, which gives no box."""
    return wait_for(locator.bounding_box, seconds=30)


def spot(page, channel, seconds):
    """The place on screen of a channel at a moment of the first page."""
    sheet = box_of(page.locator("#overlay"))
    name = box_of(page.locator("#names span", has_text=channel).first)
    return sheet["x"] + sheet["width"] * seconds / 10, name["y"] + name["height"] / 2


def drag(page, start, stop):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*stop, steps=4)
    page.mouse.up()


def middle(locator):
    box = box_of(locator)
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def assert_accessible(page):
    """axe-core finds no serious fault in the page as it stands, and nothing sticks out sideways."""
    page.wait_for_load_state()
    expect(page.locator(".stale:visible")).to_have_count(0)  # Dimmed, and so low in contrast.
    found = Axe().run(page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical")]
    assert {one["id"]: [node["html"] for node in one["nodes"][:3]] for one in serious} == {}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
