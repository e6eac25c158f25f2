import pytest

from detection.benchmarks import chromium, page_turn
from portal.eeg.errors import BadInput
from tests.support import skip_or_fail


@pytest.fixture
def browser():
    try:
        return chromium.find()
    except BadInput as error:
        skip_or_fail(str(error))


@pytest.mark.long
def test_it_times_the_viewer_and_plotly_on_the_same_pages(monkeypatch, browser):
    for name, value in {"SHORT_S": 120, "LONG_S": 1440, "TURNS": 2, "ROUNDS": 1}.items():
        monkeypatch.setattr(page_turn, name, value)
    figures = page_turn.run()
    assert figures["traces"] == 19
    assert figures["ratio"] == figures["plotly_ms"] / figures["sharpwave_ms"]
    assert figures["hour_23_ratio"] == figures["hour_23_ms"] / figures["sharpwave_ms"]


@pytest.mark.long
def test_a_page_that_asks_to_be_kept_is_left(browser):
    with chromium.browsing(browser) as tab:
        tab.open("data:text/html,saving")
        tab.run("addEventListener('beforeunload', (event) => event.preventDefault())")
        tab.press("a")
        tab.open("data:text/html,next")
        assert tab.run("document.body.textContent") == "next"


def test_without_a_browser_it_says_what_it_needs(monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(BadInput, match="needs one of chromium"):
        page_turn.run()
