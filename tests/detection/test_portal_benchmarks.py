import pytest

from detection.benchmarks import readers, scale

pytestmark = pytest.mark.long


def test_the_lists_are_timed_in_two_portals(monkeypatch):
    monkeypatch.setattr(scale, "RECORDINGS", 200)
    monkeypatch.setattr(scale, "REPEATS", 2)
    figures = scale.run()
    assert figures["labels"] == 20_000
    assert figures["ratio"] == max(figures[f"{name}_ratio"] for name in scale.PAGES) > 0


def test_twenty_readers_lose_no_label_and_meet_no_error(monkeypatch):
    for name, value in {"PAGES": 5, "RECORDINGS": 1, "ANALYSED_S": 1200}.items():
        monkeypatch.setattr(readers, name, value)
    figures = readers.run()
    assert (figures["errors"], figures["lost_labels"], figures["labels"]) == (0, 0, 20)
