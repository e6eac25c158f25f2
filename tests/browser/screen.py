"""What a person does in the portal, as steps for tests."""

import re

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.server import wait_for


def file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def upload(page, patient, *files):
    page.goto("/upload/")
    page.get_by_label("Patient code").fill(patient)
    page.locator("[type=file]").set_input_files(list(files))
    page.get_by_role("button", name="Upload").click()


def wait_until_live(page):
    page.wait_for_selector("body[data-live=true] #viewer:not(.stale) #names span")


def wait_until_ready(page):
    page.wait_for_selector("#status.ready")
    wait_until_live(page)


def api(page, route):
    """A list of the open recording, as the server has it."""
    id = re.search(r"/recordings/(\d+)/", page.url)[1]
    return page.request.get(f"/api/v1/recordings/{id}/{route}").json()["results"]


def saved_labels(page):
    expect(page.locator("#saving")).to_have_text("Saved")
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
    found = Axe().run(page).response["violations"]
    serious = [one for one in found if one["impact"] in ("serious", "critical")]
    assert {one["id"]: [node["html"] for node in one["nodes"][:3]] for one in serious} == {}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
