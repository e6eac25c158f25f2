import io
import json

import numpy as np
from django.core.management import call_command

from detection.benchmarks import teaching
from detection.management.commands.benchmark import Command


def test_decisions_needed_are_read_off_the_curve():
    curve = np.array([0.5, 0.7, 0.9, 0.85])
    assert teaching.needed_for(0.8, [0, 10, 30, 60], curve) == 20
    assert teaching.needed_for(0.95, [0, 10, 30, 60], curve) is None


def test_it_prints_and_plots_both_curves(monkeypatch, tmp_path):
    small = {"SEEDS": 1, "TAUGHT": 3, "UNSEEN": 2, "DURATION_S": 60, "DECISIONS": (30,)}
    for name, value in small.items():
        monkeypatch.setattr(teaching, name, value)
    out, plot = io.StringIO(), tmp_path / "teaching.html"
    call_command(Command(), "teaching", "--plot", str(plot), stdout=out, stderr=io.StringIO())
    figures = json.loads(out.getvalue())
    assert figures["decisions"] == [0, 30]
    assert figures["f1"]["queue"][1] > figures["f1"]["queue"][0] == figures["f1"]["random"][0]
    assert "Teaching queue" in plot.read_text()
