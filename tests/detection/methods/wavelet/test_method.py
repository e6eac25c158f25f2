from dataclasses import replace

import numpy as np
import pytest

from detection.methods import training
from detection.methods.evaluation import evaluate
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from detection.methods.vetting import vet
from portal.eeg.errors import BadInput
from portal.eeg.header import Segment
from tests.detection.methods.wavelet.planted import KEPT, cohort_of, signals_of

METHOD = get_method("wavelet-lr")


@pytest.fixture(scope="module")
def model():
    return training.train(METHOD, cohort_of(12), None, 0)


def test_a_planted_photic_response_is_recovered_in_new_patients(model):
    scores = evaluate(METHOD, model, cohort_of(12, first=12))
    assert model.parameters["recipe"]["epochs"] == "photic"
    assert scores["auc"] >= 0.95
    assert scores["f1"] >= 0.9


@pytest.mark.parametrize("number", [12, 13])
def test_there_is_one_verdict_and_a_row_for_each_suspect_epoch(model, number):
    findings = analyse_all(METHOD, signals_of(number), model, {})
    verdict, *suspects = findings.detections
    votes = verdict.details["epochs"]
    assert (verdict.kind, verdict.onset, verdict.duration) == ("verdict", 0, 82)
    assert verdict.score == np.median([epoch["score"] for epoch in votes])
    assert [(one.kind, one.onset) for one in suspects] == [
        ("suspect", epoch["onset"]) for epoch in votes if epoch["score"] >= 0.5
    ]
    assert "rest" not in " ".join(findings.notes)


def test_without_trains_rest_is_used_and_said(model):
    findings = analyse_all(METHOD, signals_of(13, events=False), model, {})
    assert len(findings.detections[0].details["epochs"]) == 10
    assert "No photic trains" in findings.notes[0]
    assert "trained on photic" in findings.notes[0]


def test_an_offset_or_a_gain_changes_nothing(model):
    recordings = signals_of(13), signals_of(13, change=lambda name, values: 3 * values + 4000)
    plain, moved = (analyse_all(METHOD, one, model, {}).detections[0].score for one in recordings)
    assert moved == pytest.approx(plain, abs=1e-3)


def test_one_flat_or_absent_electrode_is_borne_and_said(model):
    flat = signals_of(13, change=lambda name, values: values * (name != "C3"))
    assert {(s.channel, s.reason) for s in analyse_all(METHOD, flat, model, {}).skips} == {
        ("C3", "flat")
    }
    assert "lacks F3" in analyse_all(METHOD, signals_of(13, KEPT[1:]), model, {}).notes[0]


def test_an_epoch_in_a_gap_does_not_vote(model):
    signals = signals_of(13)
    header = replace(signals.header, segments=(Segment(0, 32), Segment(40, 50)))
    gappy = type(signals)(header, [signals.read(index, 0, 82) for index in range(len(KEPT))])
    findings = analyse_all(METHOD, gappy, model, {})
    assert [epoch["onset"] for epoch in findings.detections[0].details["epochs"]] == [10, 50, 70]
    assert [(skip.start, skip.stop) for skip in findings.skips] == [(30, 38)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"names": KEPT[:3]}, "lacks 3 of the model's 6 electrodes"),
        ({"change": lambda name, values: 0 * values}, "flat"),
        ({"change": lambda name, values: values[:500], "events": False}, "no 8 s"),
    ],
)
def test_a_recording_that_cannot_be_judged_is_refused(model, options, cause):
    with pytest.raises(BadInput, match=cause):
        analyse_all(METHOD, signals_of(13, **options), model, {})


def test_a_refusal_names_another_reference_as_the_cause(model):
    signals = signals_of(13)
    channels = tuple(replace(one, reference="A1") for one in signals.header.channels)
    values = [signals.read(index, 0, 82) for index in range(len(KEPT))]
    to_ear = type(signals)(replace(signals.header, channels=channels), values)
    with pytest.raises(BadInput, match="reference differs: it has F3-A1 for F3"):
        analyse_all(METHOD, to_ear, model, {})


def test_a_model_passes_the_checks_on_import_and_repeats(model, tmp_path):
    model.save(tmp_path / "one.npz")
    training.train(METHOD, cohort_of(12), None, 0).save(tmp_path / "two.npz")
    assert vet(tmp_path / "one.npz").card["patients"][0] == "P00"
    assert (tmp_path / "one.npz").read_bytes() == (tmp_path / "two.npz").read_bytes()


@pytest.mark.parametrize(
    "change",
    [{"electrodes": KEPT[1:]}, {"electrodes": list("abcdef")}, {"recipe": {}}, {"features": 2}],
)
def test_a_model_that_does_not_fit_together_is_refused(model, change):
    with pytest.raises(BadInput, match="the model's"):
        METHOD.check(replace(model, parameters=model.parameters | change))


def test_without_a_model_or_patients_enough_it_says_what_to_do():
    with pytest.raises(BadInput, match="sharpwave train FOLDER --method wavelet-lr"):
        load_model(METHOD)
    with pytest.raises(BadInput, match="needs 3 with epilepsy and 3 controls, and has 2 and 3"):
        training.train(METHOD, cohort_of(5), None, 0)
