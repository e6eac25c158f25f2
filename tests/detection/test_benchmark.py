import io
import json
import sys

import pytest
from django.core.management import CommandError, call_command

from detection.benchmarks import detect, emd
from detection.benchmarks.watch import watch
from detection.management.commands.benchmark import Command


def benchmark(*arguments):
    out = io.StringIO()
    call_command(Command(), *arguments, stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue())


def test_with_no_name_it_sets_the_whole_command_against_pyemd(monkeypatch):
    for name, value in {"DURATION_S": 10, "SAMPLED_WINDOWS": 2, "REPEATS": 1}.items():
        monkeypatch.setattr(detect, name, value)
    figures = benchmark()
    assert figures["benchmark"] == "detect"
    assert (figures["windows"], figures["windows_timed_in_pyemd"]) == (19, 2)
    assert figures["ratio"] == pytest.approx(figures["pyemd_s"] / figures["sharpwave_s"], rel=0.01)
    assert 50 < figures["peak_memory_mb"] < 1000


def test_several_are_listed_by_name_and_full_reaches_those_that_sample(monkeypatch):
    monkeypatch.setattr(detect, "run", lambda full=False: {"full": full})
    monkeypatch.setattr(emd, "run", lambda: {"ratio": 1.234567})
    assert benchmark("detect", "emd", "--full") == {
        "detect": {"benchmark": "detect", "full": True},
        "emd": {"benchmark": "emd", "ratio": 1.235},
    }


def test_an_unknown_name_is_bad_input():
    with pytest.raises(CommandError, match=r"one of detect, emd, apen, .*, not 'fast'") as error:
        benchmark("fast")
    assert error.value.returncode == 2


def test_a_commands_memory_is_its_own_and_not_the_callers():
    _, small = watch([sys.executable, "-c", "pass"])
    _, large = watch([sys.executable, "-c", "b'x' * 100_000_000"])
    assert small < 50
    assert large == pytest.approx(110, abs=20)
