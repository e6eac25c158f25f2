import json
import math
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from timescoring.annotations import Annotation
from timescoring.scoring import EventScoring

from detection.methods.evaluation import evaluate
from detection.methods.szcore import score_events
from tests.detection.methods.fakes import MODEL, Scripted, example, found, seizure

LENGTH_S = 12_000
# Halves of a second add up exactly, and the round ones fall on the rules' very edges.
steps = st.integers(1, 1400).map(lambda halves: halves / 2) | st.sampled_from([30, 60, 90, 300])


@st.composite
def events(draw):
    edges = list(accumulate(draw(st.lists(steps, max_size=16))))
    return list(zip(edges[::2], edges[1::2], strict=False))


def scored(marked, detected, read=((0, LENGTH_S),)):
    detections = [found(start, stop - start) for start, stop in detected]
    marks = [seizure(start, stop - start) for start, stop in marked]
    return score_events(detections, marks, read).summary()


@settings(max_examples=300, deadline=None)
@given(events(), events())
def test_the_figures_are_those_of_timescoring(marked, detected):
    theirs = EventScoring(*(Annotation(some, 1, LENGTH_S) for some in (marked, detected)))
    ours = scored(marked, detected)
    names = {"seizures": "refTrue", "found": "tp", "false": "fp", "false_per_day": "fpRate"}
    for name in [*names, "sensitivity", "precision", "f1"]:
        value = math.nan if ours[name] is None else ours[name]
        assert value == pytest.approx(getattr(theirs, names.get(name, name)), nan_ok=True), name


def test_the_delay_is_the_median_over_the_seizures_found():
    marked = [(100, 150), (1000, 1050), (2000, 2700), (5000, 5050)]
    assert scored(marked, [(96, 120), (1007, 1020), (2020, 2700)])["delay_s"] == 7
    assert scored(marked, [])["delay_s"] is None


def test_a_detection_in_unread_eeg_is_not_false():
    scores = scored([], [(100, 110), (5000, 5010)], read=[(0, 3600)])
    assert (scores["false"], scores["false_per_day"]) == (1, 24)


def test_a_detection_inside_another_does_not_cut_it_short():
    assert scored([(280, 290)], [(0, 270), (10, 20)])["found"] == 1


def test_evaluate_gives_szcore_beside_the_strict_count():
    method = Scripted("seizure", [found(80, 60), found(400, 10)])
    marks = [seizure(100, 50), seizure(400, 10, rejected=True)]
    scores = json.loads(json.dumps(evaluate(method, MODEL, [example(marks=marks)])))
    assert (scores["found"], scores["false"]) == (0, 2)
    assert scores["szcore"] == {
        "sensitivity": 1, "precision": 0.5, "f1": 2 / 3, "false_per_day": 144, "delay_s": -20,
        "seizures": 1, "found": 1, "false": 1, "hours": 1 / 6,
    }  # fmt: skip
