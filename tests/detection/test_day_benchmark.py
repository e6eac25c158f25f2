import pytest

from detection.benchmarks import day
from detection.benchmarks.watch import watch
from tests.detection.test_benchmark import benchmark


def test_it_sets_the_chosen_method_on_a_long_recording_against_a_tenth(monkeypatch):
    commands = []
    monkeypatch.setattr(day, "DAY_S", 100)
    monkeypatch.setattr(day, "SIMULATED_S", 10)
    monkeypatch.setattr(day, "watch", lambda command: commands.append(command) or watch(command))
    figures = benchmark("day", "--method", "apen-lls")
    assert all("apen-lls" in command for command in commands)
    assert (figures["method"], figures["channels"]) == ("apen-lls", 19)
    assert figures["cpu_ratio"] > 0
    for ratio, figure in {"ratio": "seconds", "memory_ratio": "peak_mb"}.items():
        expected = figures[figure] / figures[f"tenth_{figure}"]
        assert figures[ratio] == pytest.approx(expected, rel=0.01)
