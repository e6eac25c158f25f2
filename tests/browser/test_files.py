import numpy as np
import pybv
from playwright.sync_api import expect

from tests.browser.screen import api, click_through, file, more, upload, wait_until_ready
from tests.support import RATE, edf, noise


def test_a_brainvision_set_and_then_a_bonn_file_whose_rate_must_be_given(page, real_data, tmp_path):
    channels = noise()
    volts = np.array(list(channels.values())) * 1e-6
    pybv.write_brainvision(
        data=volts, sfreq=RATE, ch_names=list(channels), fname_base="set", folder_out=tmp_path
    )
    upload(page, "Set", tmp_path / "set.vhdr", tmp_path / "set.vmrk")
    expect(page.get_by_role("alert")).to_contain_text("set.eeg")
    page.locator("[type=file]").set_input_files(tmp_path / "set.eeg")
    page.get_by_role("button", name="Upload").click()
    wait_until_ready(page)
    expect(page.locator("#names span")).to_have_text(["Fp1-F7", "F7-T7"])

    upload(page, "Bonn", min((real_data / "bonn" / "E").iterdir()))
    page.wait_for_selector("#preview .js-line")
    page.get_by_label("Sampling rate").fill("173,61")
    page.get_by_role("button", name="Save and analyse").click()
    wait_until_ready(page)
    expect(page.locator("#position")).to_contain_text("of 0:24")


def test_a_dropped_file_is_uploaded_across_a_dropped_connection(page):
    offsets, mended = [], False

    def drop_the_second_chunk(route):
        if route.request.method == "PATCH":
            offsets.append(int(route.request.headers["upload-offset"]))
        route.abort() if len(offsets) == 2 and not mended else route.fallback()

    page.goto("/upload/")
    page.route("**/uploads/*/", drop_the_second_chunk)
    page.evaluate("""document.body.insertAdjacentHTML("beforeend", "<input type=file id=desk>")""")
    names = [f"Aux{number}" for number in range(40)]
    page.locator("#desk").set_input_files(file("long.edf", edf(noise(1, 600, names))))
    carried = page.evaluate_handle(
        "() => { const d = new DataTransfer(); d.items.add(desk.files[0]); return d }"
    )
    page.dispatch_event(".dropzone", "drop", {"dataTransfer": carried})
    page.get_by_label("Patient code").fill("Dropped")
    page.get_by_role("button", name="Upload").click()
    expect(page.locator("#state")).to_contain_text("Connection lost")
    mended = True
    wait_until_ready(page)
    assert offsets == [0, 8 * 2**20, 8 * 2**20]


def test_a_damaged_file_shows_its_cause_and_can_be_removed(page):
    upload(page, "Damaged", file("cut.edf", edf()[:600]))
    expect(page.locator(".empty .error")).to_contain_text("cut.edf")
    click_through(page.get_by_role("button", name="Remove this upload"))
    expect(page.get_by_role("heading", name="Worklist")).to_be_visible()
    expect(page.get_by_text("cut.edf")).to_have_count(0)


def test_labels_come_in_by_their_words_and_go_out_again(page):
    upload(page, "Words", file("rest.edf", edf(noise(4))))
    wait_until_ready(page)
    more(page, "Import")
    page.locator("[type=file]").set_input_files(file("marks.csv", b"start;end;label\n2,5;6;fit?\n"))
    page.get_by_label("Import fit? as").select_option("seizure")
    page.get_by_role("button", name="Import as my labels").click()
    page.get_by_role("link", name="Back to the recording").click()
    assert [(one["onset"], one["duration"]) for one in api(page, "labels/")] == [(2.5, 3.5)]
    wait_until_ready(page)
    more(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_text().splitlines()[1].startswith("2.5\t3.5\tseizure")


def test_a_patient_list_asks_about_its_dates_and_a_cohort_is_exported(page):
    page.get_by_role("link", name="Cohorts").click()
    click_through(page.get_by_role("link", name="Demo", exact=True))
    page.locator("[type=file]").set_input_files(file("list.csv", b"code,dob\nListed,03/04/1970\n"))
    page.get_by_label("Month first").check()
    expect(page.locator("#plan-summary")).to_contain_text("1 patient to add")
    with page.expect_navigation():
        page.get_by_role("button", name="Apply").click()
    expect(page.locator("tr", has_text="Listed")).to_contain_text("1970-03-04")
    page.get_by_role("button", name="Prepare export").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download").click()
    assert download.value.path().read_bytes().startswith(b"PK")
