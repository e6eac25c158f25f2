import pytest
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible, click_through, file, upload, wait_until_ready
from tests.detection.methods.wavelet.planted import as_edf, write_folder


def add_cohort(admin):
    """With no detectors, which would only keep the workers busy."""
    admin.goto("/admin/records/cohort/add/")
    admin.get_by_label("Name").fill("Stroke")
    for method in admin.locator("[name=methods]").all():
        method.uncheck()
    admin.get_by_role("button", name="Save", exact=True).click()


def run_a_study(admin):
    admin.get_by_role("link", name="Study", exact=True).click()
    admin.get_by_label("Stroke", exact=True).check()
    for comparison in ("Classifiers", "Feature sets", "Earlier methods", "Deep networks"):
        admin.get_by_label(comparison).uncheck()
    assert_accessible(admin)
    admin.get_by_role("button", name="Run the study").click()
    admin.wait_for_selector("#study .status.done")


@pytest.mark.long
def test_from_a_study_to_a_verdict_and_a_corrected_diagnosis(page, log_in, demo, tmp_path):
    upload(page, "After-stroke", file("photic.edf", as_edf(13)))
    wait_until_ready(page)
    review = page.url.split("?")[0]
    page.goto(f"{review}verdict/")
    expect(page.locator("#no-model")).to_contain_text("train one under Admin")
    expect(page.get_by_role("button", name="Run")).to_be_hidden()
    page.get_by_role("button", name="Set no epilepsy").click()

    admin = log_in("demo-admin")
    add_cohort(admin)
    demo.command("import_folder", write_folder(tmp_path / "people", 12), "--cohort", "Stroke")
    run_a_study(admin)
    expect(admin.locator(".notice.warning")).to_contain_text("date alone predicts the diagnosis")
    expect(admin.locator("[data-group=epochs] .point")).to_have_count(12)
    expect(admin.get_by_role("region", name="Regions")).to_contain_text("Not run")
    assert_accessible(admin)
    with admin.expect_download() as download:
        admin.get_by_role("link", name="Download CSV").click()
    assert "Rest against photic,Photic,4," in download.value.path().read_text()
    row = admin.get_by_role("row", name="CSP before moments")
    row.get_by_role("button", name="Make a version").click()
    admin.get_by_role("button", name="Promote v1").click()
    click_through(admin.get_by_role("button", name="Promote anyway"))

    page.reload()
    page.get_by_role("button", name="Run").click()
    expect(page.locator("#vote h2")).to_have_text("Suggests epilepsy")
    expect(page.locator("#timeline .point")).to_have_count(4)
    expect(page.locator("#notes")).to_contain_text("date alone predicts")
    page.locator("#suspects button").last.click()
    expect(page.locator("#suspects button").last).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#scalograms image")).to_have_count(6)
    expect(page.locator("#coherence image")).to_have_count(5)
    assert_accessible(page)

    page.get_by_role("button", name="Correct to epilepsy").click()
    expect(page.locator("#diagnosis li")).to_have_count(2)
    page.get_by_role("link", name="Open in the EEG").click()
    wait_until_ready(page)
    page.go_back()
    page.get_by_role("link", name="After-stroke").click()
    expect(page.locator("#diagnosis h2")).to_have_text("Diagnosis: epilepsy")
