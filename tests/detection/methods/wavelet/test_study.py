from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from sklearn import metrics

from detection.methods import confounds, verdicts
from detection.methods.evaluation import evaluate
from detection.methods.registry import get_method
from detection.methods.vetting import vet
from detection.methods.wavelet import extras, splits
from detection.methods.wavelet.comparisons import GROUPS
from detection.methods.wavelet.study import Bench
from portal.eeg.errors import BadInput
from tests.detection.methods.wavelet.planted import cohort_of, is_ill, need_module, patient


def results(learn, test, *groups):
    bench = Bench(learn, test, 0)
    return {variant.title: bench.result(variant) for variant in bench.variants(groups)}


def test_the_planted_difference_shows_under_the_flashes_and_not_at_rest():
    rows = results(cohort_of(12), cohort_of(12, first=12), "epochs")
    assert rows["Photic"].scores["auc"] >= 0.95
    assert rows["Photic, ERD/ERS"].scores["auc"] >= 0.9
    assert rows["Rest"].scores["intervals"]["auc"][0] < 0.5


def assert_nothing_is_fitted_on_test_patients(*groups):
    others = splits.shuffled(cohort_of(3, first=20, change=lambda name, v: v[::-1] ** 3), 1)
    one, other = (results(cohort_of(8), test, *groups) for test in (cohort_of(4, first=8), others))
    pairs = [(row.model, other[title].model) for title, row in one.items() if row.model]
    for model, twin in pairs:
        assert model.parameters == twin.parameters
        np.testing.assert_equal(model.arrays, twin.arrays)
    return len(pairs)


def test_the_model_is_the_same_whoever_it_is_tested_on():
    assert assert_nothing_is_fitted_on_test_patients("csp") == 3


def test_a_verdict_does_not_depend_on_the_other_test_patients():
    tests = cohort_of(1, first=8), cohort_of(4, first=8)
    alone, among = (results(cohort_of(8), test, "vote")["24 s"].scores for test in tests)
    assert alone["verdicts"][0] == among["verdicts"][0]


@pytest.mark.long
def test_every_row_runs_with_the_extras_and_its_file_gives_its_scores(tmp_path):
    need_module("torch"), need_module("xgboost")
    test = cohort_of(6, first=12)
    rows = results(cohort_of(12), test, *GROUPS)
    assert [title for title, row in rows.items() if not row.model] == ["Fp", "F7/F8", "T", "P"]
    for row in (row for row in rows.values() if row.model):
        row.model.save(tmp_path / "row.npz")
        again = evaluate(get_method("wavelet-lr"), vet(tmp_path / "row.npz"), test)
        assert [one["score"] for one in again["verdicts"]] == pytest.approx(
            [one["score"] for one in row.scores["verdicts"]], abs=1e-3
        ), row.title
    assert rows["XGBoost"].scores["auc"] > 0.8


@pytest.mark.long
def test_no_row_at_all_is_fitted_on_test_patients():
    need_module("torch"), need_module("xgboost")
    assert assert_nothing_is_fitted_on_test_patients(*GROUPS) == 35


@pytest.mark.long
@pytest.mark.parametrize("name", ["lstm", "bilstm", "cnn3d"])
def test_each_network_learns_a_plain_difference(name):
    need_module("torch")
    from detection.methods.wavelet import networks

    ill = np.arange(160) % 2 == 1
    x = np.random.default_rng(0).normal(0.5 * ill[:, None], 1, (160, 2560)).astype(np.float32)
    arrays = networks.fit(name, x[:120], ill[:120], np.ones(120), 0)
    assert ((networks.predict(name, arrays, x[120:]) > 0.5) == ill[120:]).mean() > 0.9


def test_without_an_extra_its_rows_say_so(monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    rows = results(cohort_of(6), cohort_of(2, first=6), "deep").values()
    assert [("sharpwave[deep]" in row.note, row.model) for row in rows] == [(True, None)] * 3


def test_the_figures_are_those_of_scikit_learn():
    examples = [patient(number) for number in (0, 1, 2, 3, 4, 6, 8)]
    ill, given = list(map(verdicts.is_ill, examples)), np.array([0.1, 0.5, 0.7, 0.3, 0.3, 0, 0.2])
    scores = verdicts.score(examples, given, 0.5)
    assert scores["f1"] == pytest.approx(metrics.f1_score(ill, given >= 0.5, average="weighted"))
    assert scores["auc"] == pytest.approx(metrics.roc_auc_score(ill, given))
    assert (scores["sensitivity"], scores["specificity"]) == (0.5, 0.8)


def test_a_few_right_answers_still_have_wide_intervals():
    scores = verdicts.score(cohort_of(4), [0, 1, 0, 1], 0.5)
    assert all(low < 0.6 and high == 1 for low, high in scores["intervals"].values())


def dated(count, day):
    return [patient(number, {"date": day(number)}) for number in range(count)]


def test_a_split_by_date_keeps_each_patient_on_one_side():
    examples = dated(12, lambda number: f"{2005 + number}-01-01")
    examples.append(replace(examples[0], circumstances={"date": "2030-01-01"}))
    assert [one.patient for one in splits.split(examples, "date", 0)[1]] == ["P09", "P10", "P11"]
    assert len(splits.split(examples, "date", 0, date(2012, 6, 1))[1]) == 4
    with pytest.raises(BadInput, match="0 and 0 to test on"):
        splits.split(examples, "date", 0, date(2040, 1, 1))
    with pytest.raises(BadInput, match="8 of 8 recordings have no date"):
        splits.split(cohort_of(8), "date", 0)


@pytest.mark.parametrize(
    ("factor", "value", "unit"),
    [
        ("date", lambda n: f"2020-05-2{is_ill(n):d}", "day"),
        ("date", lambda n: f"201{is_ill(n):d}-{1 + n // 2:02}-01", "year"),
        ("device", lambda n: "old" if is_ill(n) or n == 0 else "new", "device"),
        ("site", lambda n: "north" if is_ill(n) else "south", "site"),
    ],
)
def test_a_circumstance_that_gives_the_diagnosis_away_is_named(factor, value, unit):
    (warning,) = confounds.warnings([patient(n, {factor: value(n)}) for n in range(20)])
    assert f"The recording {factor} alone" in warning
    assert f"one {unit} has 10 of the 10" in warning


def test_circumstances_that_tell_nothing_raise_no_warning():
    known = [
        {"date": f"2020-05-{1 + n:02}", "site": "AB"[n < 10], "device": "X"} for n in range(20)
    ]
    assert confounds.warnings([patient(n, one) for n, one in enumerate(known)]) == []
