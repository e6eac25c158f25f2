"""The example in the contributors' page, followed as it is written."""

import re
import sys

import pytest
from django.core.management import call_command

import detection.methods
from detection import retraining
from detection.management.commands import build_starters
from detection.methods import registry
from tests.cast import work
from tests.support import ROOT, simulated


@pytest.fixture
def peaks(tmp_path, monkeypatch, cohort):
    page = (ROOT / "docs" / "contributing.md").read_text()
    (tmp_path / "peaks").mkdir()
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for name, code in zip(("__init__.py", "starter.py"), blocks, strict=True):
        (tmp_path / "peaks" / name).write_text(code)
    monkeypatch.setattr(detection.methods, "__path__", [*detection.methods.__path__, str(tmp_path)])
    monkeypatch.setitem(registry.METHODS, *re.search(r'`"(\w+)": "(.+?)"`', page).groups())
    monkeypatch.setattr(registry, "STARTERS", tmp_path)
    monkeypatch.setattr("detection.runs.methods_for", lambda cohort: ["peaks"])
    call_command(build_starters.Command(), tmp_path, "--method=peaks", "--out", tmp_path)
    yield
    registry.get_method.cache_clear()
    del sys.modules["detection.methods.peaks"], sys.modules["detection.methods.peaks.starter"]


def test_it_runs_explains_and_retrains(peaks, member, admin, cohort):
    for seed in (1, 2, 3):
        content, marks = simulated(seed)
        recording = member.upload(content, analyse=True, patient=f"P{seed}")
        for mark in marks:
            member.label(recording, mark.onset)
        member.read(recording)
    first = member.fetch(recording, "proposals/")[0]
    assert first["method"] == "peaks"
    assert member.fetch(recording, f"proposals/{first['id']}/explanation/")["panels"]
    job = retraining.start("peaks", [cohort], admin.user)
    work("training")
    job.refresh_from_db()
    assert job.candidate.load().arrays["limit_uv"] != 100
    assert admin.get(f"/admin/detection/modelversion/{job.candidate.pk}/change/").status_code == 200
