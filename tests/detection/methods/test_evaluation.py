import json
from dataclasses import replace

from detection.methods.evaluation import evaluate
from detection.methods.interface import Example, Findings
from tests.detection.methods.fakes import MODEL, Scripted, blank, example, found, seizure, spike


def test_headline_figures_are_at_the_models_threshold():
    method = Scripted("spike", [found(10), found(20, score=0.3), found(30, score=0.6)])
    scores = evaluate(method, MODEL, [example(marks=[spike(10), spike(20)])])
    curve = scores.pop("curve")
    assert json.loads(json.dumps(scores)) == {
        "sensitivity": 0.5, "ppv": 0.5, "f1": 0.5, "false_per_min": 0.1, "marks": 2, "found": 1,
        "false": 1, "minutes": 10, "patients": 1, "threshold": 0.5,
    }  # fmt: skip
    assert curve[0] == {"threshold": 0.25, "sensitivity": 1, "ppv": 2 / 3, "false_per_min": 0.1}
    assert {"threshold": 0.5, "sensitivity": 0.5, "ppv": 0.5, "false_per_min": 0.1} in curve
    assert (curve[-1]["sensitivity"], curve[-1]["ppv"]) == (0, None)


def test_one_low_pass_gives_the_curve_where_scores_decide():
    method = Scripted("spike", [found(10), found(20, score=0.3)])
    evaluate(method, MODEL, [example(marks=[spike(10)])])
    assert {threshold for _, threshold in method.calls} == {0.25, 0.5}


def test_events_that_grow_as_the_threshold_falls_get_a_pass_for_each_point():
    class Growing(Scripted):
        def analyse(self, signals, model, chunk, options):
            early = 30 if options["threshold"] < 0.4 else 0
            events = super().analyse(signals, model, chunk, options).detections
            return Findings([replace(e, onset=e.onset - early, duration=60) for e in events])

    scores = evaluate(Growing("seizure", [found(100)]), MODEL, [example(marks=[seizure(100, 50)])])
    assert scores["sensitivity"] == 1
    assert [point["sensitivity"] for point in scores["curve"]] == [0, 0, 1, 1, 1, 1]


def test_only_chunks_with_labels_are_analysed():
    method = Scripted("spike", [found(299.9)])
    scores = evaluate(method, MODEL, [example(marks=[spike(300.1)], read=[(0, 60)])])
    assert {chunk for chunk, _ in method.calls} == {(0, 60), (240, 300), (300, 360)}
    assert scores["found"] == 1


def test_a_seizure_detected_from_the_chunk_before_its_mark_is_found():
    method = Scripted("seizure", [found(115, 40)])
    assert evaluate(method, MODEL, [example(marks=[seizure(125, 30)], read=[])])["found"] == 1


def test_gaps_are_not_read_time():
    gapped = Example("A", blank((0, 60), (540, 60)), [], [(0, 600)])
    assert evaluate(Scripted(), MODEL, [gapped])["minutes"] == 2


def test_no_examples_give_undefined_figures():
    assert evaluate(Scripted(), MODEL, [])["sensitivity"] is None
