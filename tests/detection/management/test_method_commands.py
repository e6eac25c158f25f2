"""`detect`, `train`, `evaluate` and `build_starters`, entered as from a shell."""

import json
import sys
import zipfile
from pathlib import Path

import edfio
import numpy as np
import pytest

from detection.management.batch import events_names
from detection.methods.model import Model
from portal.cli import main
from tests.detection.methods.apen.planted import NAMES, values

TITLES = "onset\tduration\ttrial_type\tchannel"
SEIZURE = "30\t20\tseizure\tn/a\n"


@pytest.fixture
def sharpwave(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder. Returns the exit code, output and error lines."""
    monkeypatch.chdir(tmp_path)

    def run(line, method="apen-lls"):
        monkeypatch.setattr(sys, "argv", ["sharpwave", *line.split(), "--method", method])
        try:
            main()
            code = 0
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        return code, out, err.splitlines()

    return run


def write_edf(name, bursts=((30, 50),), rows=None, eeg=None):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    eeg = values(80, bursts) if eeg is None else eeg
    edfio.Edf(
        [
            edfio.EdfSignal(row, 100, label=n, physical_dimension="uV", physical_range=(-500, 500))
            for n, row in zip(NAMES, eeg, strict=True)
        ]
    ).write(path)
    if rows is not None:
        path.with_name(f"{path.stem}_events.tsv").write_text(f"{TITLES}\n{rows}")
    return path


def onsets(name):
    rows = Path(name).read_text().splitlines()[1:]
    return pytest.approx([float(row.split("\t")[0]) for row in rows], abs=1)


def test_detect_writes_one_row_for_each_event(sharpwave):
    write_edf("a.edf")
    assert sharpwave("detect a.edf --out out") == (
        0, "a.edf: 1 found, written to out/a_events.tsv\n", []
    )  # fmt: skip
    titles, row = Path("out/a_events.tsv").read_text().splitlines()
    assert titles == f"{TITLES}\tscore"
    assert row.split("\t")[2:4] == ["seizure", "F7"]
    assert onsets("out/a_events.tsv") == [30]


def test_inputs_with_one_stem_keep_their_own_results(sharpwave):
    write_edf("x/a.edf", [(10, 30)], rows="")
    write_edf("y/deep/a.edf", [(30, 50)])
    with zipfile.ZipFile("y/z.zip", "w") as archive:
        archive.write(write_edf("a.edf", [(50, 70)]))
    code, _, errors = sharpwave("detect x x/a.edf y --out out")
    assert (code, errors, len(list(Path("out").iterdir()))) == (0, [], 3)
    assert [onsets(f"out/{stem}_events.tsv") for stem in ("a", "a-2", "a-3")] == [[10], [30], [50]]


def test_a_numbered_name_never_takes_another_recordings_own():
    names = events_names([Path("a.edf"), Path("A.bdf"), Path("a-2.edf")])
    assert names == ["a_events.tsv", "A-3_events.tsv", "a-2_events.tsv"]


@pytest.mark.parametrize("paths", ["in", "in/bad.edf in/good.edf"])
def test_a_bad_file_exits_2_but_loses_no_other_result(sharpwave, paths):
    write_edf("in/good.edf")
    Path("in/bad.edf").write_bytes(bytes(range(256)))
    code, _, (error,) = sharpwave(f"detect {paths} --out out")
    assert (code, "in/bad.edf: not a recording" in error) == (2, True)
    assert [path.name for path in Path("out").iterdir()] == ["good_events.tsv"]


def test_detect_never_overwrites_a_readers_labels_but_does_its_own_results(sharpwave):
    write_edf("in/a.edf", rows=SEIZURE)
    assert sharpwave("detect in --out in")[0] == 2
    assert Path("in/a_events.tsv").read_text() == f"{TITLES}\n{SEIZURE}"
    assert [sharpwave("detect in --out out")[0] for _ in range(2)] == [0, 0]


def test_skipped_stretches_go_to_standard_error(sharpwave):
    eeg = values(80)
    eeg[1] = 0
    code, _, errors = sharpwave(f"detect {write_edf('a.edf', eeg=eeg)} --out out")
    assert code == 0
    assert "a.edf: warning: skipped F8 from 0.0 to 80.0 s: flat" in errors


def test_a_text_file_needs_its_rate(sharpwave):
    np.savetxt("a.txt", values(80, [(30, 50)], 200, 1)[0] / 1000)
    code, _, (error,) = sharpwave("detect a.txt --out out")
    assert (code, error.endswith("sampling rate: give --rate")) == (2, True)
    assert sharpwave("detect a.txt --out out --rate 200 --unit mV --power absolute")[0] == 0
    assert onsets("out/a_events.tsv") == [30]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("detect none.edf --out out", "none.edf: no such file"),
        ("detect empty --out out", "empty: holds no recording"),
        ("detect quiet --out out --threshold 7", "from 0 to 1, not 7"),
        ("detect quiet --out out --power raw", "relative, absolute, not 'raw'"),
        ("detect quiet --out out --rate 0", "rate must be"),
        ("detect quiet --out quiet/sub-A_1.edf", "cannot write here"),
        ("detect quiet --out out --model quiet/sub-A_1.edf", "not a Sharpwave model"),
        ("train quiet --out m.npz", "quiet: Too few accepted seizure labels"),
        ("train quiet --out empty", "must name a file"),
        ("train quiet --out m.npz --seed -1", "0 or more"),
        ("train unread --out m.npz", "no recording has an events file"),
        ("evaluate late", "within the recording's 80 s, not at 3000 s"),
        ("evaluate none", "none: not a folder"),
        ("build_starters empty --out out", "seizures-siena: not a folder"),
    ],
)
def test_bad_input_exits_2_with_one_line(sharpwave, line, message):
    Path("empty").mkdir()
    write_edf("quiet/sub-A_1.edf", [], rows="")
    write_edf("unread/sub-A_1.edf")
    write_edf("late/sub-A_1.edf", rows="3000\t20\tseizure\tn/a\n")
    code, out, (error,) = sharpwave(line)
    assert (code, out) == (2, "")
    assert message in error


def test_an_unknown_method_is_named_with_the_known_ones(sharpwave):
    code, _, (error,) = sharpwave("detect a.edf --out out", method="magic")
    assert (code, "apen-lls" in error, "'magic'" in error) == (2, True, True)


def test_train_starts_from_the_starter_another_model_or_none(sharpwave):
    write_edf("a/sub-A_1.edf", rows=SEIZURE)
    write_edf("b/sub-B_1.edf", rows=SEIZURE)
    sharpwave("train a --out fresh.npz --fresh")
    sharpwave("train b --out next.npz --model fresh.npz --seed 3")
    assert sharpwave("train a --out new/usual.npz") == (0, "new/usual.npz\n", [])
    fresh, later, usual = (
        Model.load(Path(f"{n}.npz")).card for n in ("fresh", "next", "new/usual")
    )
    assert (fresh["patients"], later["patients"], later["seed"]) == (["A"], ["A", "B"], 3)
    assert {"A", "PN00"} < set(usual["patients"])
    assert ("Siena" in usual["data"], usual["scores"]) == (True, {})


def test_evaluate_prints_json_and_warns_of_patients_trained_on(sharpwave):
    write_edf("in/sub-A_1.edf", rows=f"{SEIZURE}5\t0\tspike\tF7\n")
    write_edf("in/sub-B_1.edf", rows="")
    code, out, errors = sharpwave("evaluate in")
    scores = json.loads(out)
    assert (code, errors) == (0, [])
    assert [scores[key] for key in ("marks", "found", "false", "patients")] == [1, 1, 1, 2]
    sharpwave("train in --out m.npz")
    assert "trained on A, B" in sharpwave("evaluate in --model m.npz")[2][0]


def test_a_recording_without_an_events_file_is_left_out_with_a_warning(sharpwave):
    write_edf("in/sub-A_1.edf", rows=SEIZURE)
    write_edf("in/sub-B_1.edf")
    _, out, (warning,) = sharpwave("evaluate in")
    assert (json.loads(out)["false"], "sub-B_1.edf: left out" in warning) == (0, True)


def test_starters_rebuild_to_the_same_bytes(sharpwave):
    write_edf("data/seizures-siena/sub-A_1.edf", rows=SEIZURE)
    write_edf("data/seizures-siena/sub-B_1.edf", [(31, 49)], rows=SEIZURE)
    write_edf("data/healthy/sub-C_1.edf", [], rows="")
    assert [sharpwave(f"build_starters data --out {out}")[0] for out in "xy"] == [0, 0]
    assert Path("x/apen-lls.npz").read_bytes() == Path("y/apen-lls.npz").read_bytes()


@pytest.mark.parametrize("line", ["detect set --out out", "evaluate set"])
def test_a_methods_choices_and_moments_are_flags(sharpwave, line):
    write_edf("set/sub-A_rest.edf", rows="")
    assert sharpwave(f"{line} --svd off --reference 2.5", "cwd-svd")[0] == 0
    for flags, message in [
        ("--svd half", "svd must be one of on, off, not 'half'"),
        ("--reference nan", "reference must be a time in seconds, not nan"),
        ("--reference 78", "must start from 0 to 76 s, not at 78 s"),
    ]:
        code, _, (error,) = sharpwave(f"{line} {flags}", "cwd-svd")
        assert code == 2
        assert message in error


def test_evaluate_scores_at_a_given_threshold(sharpwave):
    write_edf("set/sub-A_rest.edf", rows=SEIZURE)
    scores = json.loads(sharpwave("evaluate set --threshold 0.875")[1])
    assert (scores["threshold"], scores["found"]) == (0.875, 1)


def test_compare_spikes_gives_a_row_for_each_variant(sharpwave):
    for folder in ("healthy", "cohort", "seizures-siena"):
        for person in "ABCDE":
            write_edf(f"data/{folder}/sub-{folder[0]}{person}_rest.edf", eeg=values(10, ()))
    write_edf("data/spikes/sub-P_rest.edf", rows="5\t0\tspike\tn/a\n", eeg=values(10, ()))
    code, out, _ = sharpwave("compare_spikes data", "cwd-svd")
    titles, _, *rows = out.splitlines()
    assert code == 0
    assert titles.startswith("| Method | Found in P | False a minute, healthy |")
    assert rows == [
        f"| {title} | 0 of 1 | 0.00 | 0.00 | 0.00 |" for title in ("cwd-svd", "cwd-svd --svd off")
    ]
    assert sharpwave("compare_spikes data", "apen-lls")[0] == 2


def test_train_leaves_out_a_recording_without_eeg_and_says_so(sharpwave):
    write_edf("in/sub-A_1.edf", rows=SEIZURE)
    write_edf("in/sub-B_1.edf", rows=SEIZURE)
    edfio.Edf([edfio.EdfSignal(values(80, ())[0], 100, label="ECG")]).write("in/sub-B_1.edf")
    code, _, errors = sharpwave("train in --out m.npz --fresh")
    assert (code, Model.load(Path("m.npz")).card["patients"]) == (0, ["A"])
    assert "B is left out, as the recording has no EEG" in errors[-1]
