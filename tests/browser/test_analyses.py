"""ICA and averages, as a reader gets to them."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.screen import assert_accessible, file, middle
from tests.portal.eeg.analyses.planted import as_edf, as_table, evoked, seizure

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def ward(demo):
    return demo.client("analyst", "Demo")


def uploaded(ward, content, patient):
    return f"/recordings/{ward.outcome(ward.upload(content, patient))['id']}/"


def test_a_reader_leaves_out_the_blinks_and_averages_without_them(page, ward):
    values, onsets = evoked()
    review = uploaded(ward, as_edf(values), "Evoked")
    page.goto(f"{review}components/?start=0")
    page.get_by_label("Length").fill("3")
    page.get_by_role("button", name="Run ICA").click()
    expect(page.get_by_role("alert")).to_contain_text("at least 10 s")
    page.get_by_label("Length").fill("60")
    page.get_by_role("button", name="Run ICA").click()
    page.get_by_role("button", name="Tick the likely blinks").click()
    row = page.locator("#components li", has_text="Likely blinks")
    expect(row.get_by_role("checkbox")).to_be_checked()
    expect(row.locator(".map .hm, .spectrum .trace, .course .trace")).to_have_count(3)
    assert_accessible(page)

    with page.expect_response("**/decompositions/*/signal/*") as cleaned:
        page.get_by_role("link", name="View the EEG without 1 component").click()
    assert cleaned.value.ok
    expect(page.get_by_text("This is not the original EEG")).to_be_visible()
    page.go_back()

    page.get_by_role("link", name="Average without them").click()
    expect(page.get_by_text("no events and no labels")).to_be_visible()
    page.locator("[type=file]").set_input_files(file("a.tsv", as_table(onsets, "<i>tone</i>")))
    expect(page.locator("#event")).to_contain_text("<i>tone</i> (42)")
    expect(page.locator("#trials")).to_have_text("42 trials, ± standard error · cleaned by ICA")
    expect(page.locator("#peak")).to_have_text(re.compile(r"Pz: [34]\d\.\d µV at 3[456]\d ms"))
    expect(page.locator("#maps .hm")).to_have_count(9)
    assert_accessible(page)

    page.get_by_label("Cleaning").select_option(label="None")
    page.get_by_label("Montage").select_option("average")
    expect(page.locator("#peak")).to_contain_text("Pz-Avg")
    page.reload()
    expect(page.locator("#peak")).to_contain_text("Pz-Avg")
    expect(page.locator("#trials")).not_to_contain_text("cleaned")
    page.mouse.click(*middle(page.locator("#image .hm")))
    page.wait_for_selector("#viewer")


def test_a_seizures_spread_is_a_row_of_maps_in_order(log_in, ward):
    values, truth = seizure(0, [4, 6, 9])
    page, review = (
        log_in("demo-physician", color_scheme="dark"),
        uploaded(ward, as_edf(values), "Spread"),
    )
    page.goto(f"{review}components/?start={truth[0][1]}&duration=30&seizure=1")
    page.get_by_role("button", name="Run ICA").click()
    page.wait_for_selector("#steps .hm")
    expect(page.locator("#steps strong")).to_contain_text([place for place, _ in truth])
    expect(page.locator("#steps .hm")).to_have_count(3)
    assert_accessible(page)
