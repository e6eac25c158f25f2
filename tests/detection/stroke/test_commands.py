import csv
import io
import json

import pytest
from django.core.management import CommandError, call_command

from tests.detection.methods.wavelet.planted import write_folder

METHOD = "--method=wavelet-lr"


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "people", 12)


def test_train_detect_and_evaluate_take_the_diagnosis_from_participants(folder, tmp_path, capsys):
    model = tmp_path / "model.npz"
    call_command("train", folder, METHOD, f"--out={model}")
    assert "The recording date alone predicts" in capsys.readouterr().err
    recording = folder / "sub-S01_photic.edf"
    call_command("detect", recording, METHOD, f"--model={model}", f"--out={tmp_path}")
    rows = (tmp_path / "sub-S01_photic_events.tsv").read_text().splitlines()[1:]
    assert [row.split("\t")[2] for row in rows] == ["verdict", *["suspect"] * 4]
    capsys.readouterr()
    call_command("evaluate", folder, METHOD, f"--model={model}")
    said = capsys.readouterr()
    assert json.loads(said.out)["patients"] == 12
    assert "these scores flatter it" in said.err


def test_the_study_prints_its_table_with_the_confound_on_every_row(folder, capsys):
    call_command("study", folder, "--only=earlier")
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [row["group"] for row in rows] == ["Earlier methods"] * 3
    assert all(float(row["auc_low"]) <= float(row["auc"]) for row in rows)
    assert all("date alone predicts" in row["warnings"] for row in rows)


def test_without_a_model_or_diagnoses_the_commands_say_so(tmp_path):
    folder = write_folder(tmp_path / "people", 1)
    (folder / "participants.tsv").unlink()
    for command, cause in {
        "detect": "ships no starter model",
        "build_starters": "has no starter model",
        "train": "no patient's group in participants.tsv",
    }.items():
        with pytest.raises(CommandError, match=cause):
            call_command(command, folder, METHOD, f"--out={tmp_path / command}.out")
