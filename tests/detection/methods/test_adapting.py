from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from detection.methods.adapting import most_informative, rerank
from detection.methods.interface import Detection


def kinds(*groups):
    """For each (count, score), so many look-alikes, far from those of the other groups."""
    rng = np.random.default_rng(0)
    return [
        Detection(0, 0, "spike", "", score, {"embedding": point.tolist()})
        for kind, (count, score) in enumerate(groups)
        for point in 1.5 * np.eye(8)[kind] + rng.normal(0, 0.05, (count, 8))
    ]


def test_with_nothing_decided_the_scores_are_the_plain_ones():
    assert rerank(kinds((2, 0.3), (1, 1.0)), {}) == [0.3, 0.3, 1.0]
    assert rerank([], {}) == []


def test_decisions_move_their_look_alikes_and_leave_the_rest():
    scores = rerank(kinds((20, 0.9), (20, 0.2), (20, 0.6)), {0: False, 1: False, 20: True})
    assert max(scores[2:20]) < 0.3
    assert min(scores[21:40]) > 0.6
    assert scores[40:] == pytest.approx([0.6] * 20, abs=0.1)


def test_a_reader_overrules_a_certain_score():
    assert max(rerank(kinds((20, 1.0), (20, 0.5)), dict.fromkeys(range(4), False))[:20]) < 0.3


def test_contradicting_decisions_leave_their_kind_in_doubt():
    scores = rerank(kinds((60, 0.95), (9, 0.5)), {index: index % 2 == 0 for index in range(40)})
    assert np.mean(scores[40:60]) == pytest.approx(0.5, abs=0.1)


def test_a_detection_without_a_fitting_embedding_keeps_its_score_and_is_asked_about_last():
    found = kinds((5, 0.8))
    found += [replace(found[0], details={}), replace(found[0], details={"embedding": [1.0]})]
    assert rerank(found, {0: False})[5:] == [0.8, 0.8]
    assert rerank(found, {5: False}) == [0.8] * 7
    assert most_informative(found, {}, ["a"] * 7, 7)[5:] == [5, 6]


def test_the_queue_asks_about_each_kind_before_it_repeats_one():
    found = kinds((100, 0.6), (50, 0.6), (50, 0.6))
    asked = most_informative(found, {}, ["a"] * 200, 3)
    assert sorted(np.digitize(asked, (100, 150))) == [0, 1, 2]


def test_the_queue_turns_from_what_is_settled_to_what_is_not():
    asked = most_informative(
        kinds((50, 0.5), (9, 0.9)), dict.fromkeys(range(20), True), "a" * 59, 1
    )
    assert asked[0] >= 50


def test_the_queue_gives_every_patient_a_turn():
    patients = ["a"] * 90 + ["b"] * 10
    asked = most_informative(kinds((100, 0.5)), {}, patients, 10)
    assert Counter(patients[index] for index in asked)["b"] >= 3


def test_the_queue_offers_each_undecided_detection_once():
    found = kinds((6, 0.5))
    assert sorted(most_informative(found, {1: True, 4: False}, "a" * 6, 50)) == [0, 2, 3, 5]
    assert most_informative(found, dict.fromkeys(range(6), True), "a" * 6, 5) == []
    assert most_informative([], {}, [], 5) == []


def test_groups_must_match_the_detections():
    with pytest.raises(ValueError, match="all 3 detections, not 1"):
        most_informative(kinds((3, 0.5)), {}, ["a"], 1)
