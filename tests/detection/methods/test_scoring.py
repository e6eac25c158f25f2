import pytest

from detection.methods.scoring import Tally, score
from tests.detection.methods.fakes import found, seizure, spike

READ = [(0, 600)]


def counts(tally):
    return tally.found, tally.false


@pytest.mark.parametrize(
    ("onsets", "marks", "expected"),
    [
        pytest.param([10.25], [10], (1, 0), id="at the tolerance"),
        pytest.param([10.26], [10], (0, 1), id="past the tolerance"),
        pytest.param([9.9, 10.1], [10], (1, 1), id="a second detection is false"),
        pytest.param([10.1], [10, 10.2], (1, 0), id="one detection finds one mark"),
        pytest.param([9.8, 10.1], [10, 10.3], (2, 0), id="the nearest is not always best"),
    ],
)
def test_points_match_one_to_one(onsets, marks, expected):
    tally = score("spike", [found(at) for at in onsets], [spike(at) for at in marks], READ)
    assert counts(tally) == expected


@pytest.mark.parametrize(
    ("detections", "expected"),
    [
        pytest.param([(85, 30)], (1, 0), id="15 s early"),
        pytest.param([(84, 60)], (0, 1), id="16 s early is a false alarm and a miss"),
        pytest.param([(90, 10)], (0, 1), id="ends at the onset"),
        pytest.param([(159, 100)], (1, 0), id="starts in the last second"),
        pytest.param([(160, 10)], (0, 1), id="starts at the end"),
        pytest.param([(100, 10), (130, 10)], (1, 0), id="in two parts"),
    ],
)
def test_spans_match_by_overlap(detections, expected):
    tally = score("seizure", [found(*span) for span in detections], [seizure(100, 60)], READ)
    assert counts(tally) == expected


def test_a_span_mark_without_duration_is_found_by_what_covers_it():
    assert counts(score("seizure", [found(100, 5)], [seizure(100, 0)], READ)) == (1, 0)


def test_a_detection_in_unread_eeg_counts_as_nothing():
    assert score("spike", [found(100)], [], [(0, 60)]) == Tally(seconds=60)


@pytest.mark.parametrize("mark", [spike(100, rejected=True), seizure(95, 20, rejected=True)])
def test_a_rejected_mark_makes_a_false_detection_but_no_rate(mark):
    tally = score(mark.kind, [found(100, 1)], [mark], [(0, 60)])
    assert (tally.marks, tally.false, tally.ppv, tally.false_per_min) == (0, 1, 0, 0)


def test_a_rejected_mark_in_a_read_span_is_false_once():
    assert score("spike", [found(10)], [spike(10, rejected=True)], READ).false == 1


def test_the_false_rate_is_over_background_alone():
    tally = score("seizure", [found(5, 5)], [seizure(60, 120)], [(0, 100), (50, 180)])
    assert tally.false_per_min == 1


def test_figures_add_up_over_recordings():
    total = Tally(4, 3, 1, 1, 60) + Tally(6, 3, 1, 1, 180)
    assert (total.sensitivity, total.ppv, total.false_per_min) == (0.6, 0.75, 0.5)
    assert total.f1 == pytest.approx(2 / 3)


def test_figures_without_a_denominator_are_undefined():
    assert {Tally().sensitivity, Tally().ppv, Tally().f1, Tally().false_per_min} == {None}
