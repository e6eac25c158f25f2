import numpy as np
import pytest

from detection.methods.comparing import compare
from detection.methods.interface import Detection, Example, Findings, Method
from detection.methods.intervals import intervals
from detection.methods.model import Model
from detection.methods.scoring import Tally
from portal.eeg.header import Channel
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals

MINUTE = Signals.from_array(np.zeros((1, 60)), [Channel("Cz", 1)])


class Scripted(Method):
    """Detects what its model lists, as scores by onset."""

    name = title = "scripted"
    kind = "spike"
    check = explain = train = None

    def floor(self, model):
        return 0.1

    def analyse(self, signals, model, chunk, options):
        listed = model.parameters["found"].items()
        return Findings(
            [Detection(at, 0, "spike", "Cz", p) for at, p in listed if p >= options["threshold"]]
        )


def model(found):
    return Model("scripted", {"threshold": 0.5, "found": found}, {})


@pytest.fixture(scope="module")
def comparison():
    examples = [
        Example("A", MINUTE, [Mark(10, 0, "spike"), Mark(20, 0, "spike")], [(0, 30)]),
        Example("B", MINUTE, [Mark(10, 0, "spike")], [(0, 30)]),
    ]
    base = model({10: 0.95, 25: 0.7, 20: 0.3})
    return compare(Scripted(), base, model({10.02: 0.95, 20: 0.7, 50: 0.6}), examples)


def test_each_patient_is_scored_apart_and_all_together(comparison):
    base = comparison["base"]
    assert [base["by_patient"][one]["sensitivity"] for one in "AB"] == [0.5, 1.0]
    assert (base["found"], base["false"], base["false_per_min"]) == (2, 2, 2.0)
    assert base["curve"][0]["sensitivity"] == 1.0


def test_differences_name_the_model_and_what_the_labels_say(comparison):
    of_a = [one for one in comparison["differences"] if one["example"] == 0]
    assert [(one["onset"], one["only"], one["truth"]) for one in of_a] == [
        (20, "candidate", "labelled"),
        (25, "base", "false"),
        (50, "candidate", "unread"),
    ]


def test_calibration_gives_the_share_right_in_each_range_of_scores(comparison):
    bins = [(one["score"], one["right"], one["count"]) for one in comparison["base"]["calibration"]]
    assert bins == [(0.3, 0.5, 2), (0.7, 0.0, 2), (0.95, 1.0, 2)]


def test_one_patients_intervals_are_the_textbook_ones():
    found = intervals([Tally(marks=10, found=8, false=3, false_in_read=3, seconds=60)])
    assert found["sensitivity"] == pytest.approx((0.490, 0.943), abs=0.001)
    assert found["false_per_min"] == pytest.approx((0.619, 8.767), abs=0.001)
    assert intervals([Tally()])["ppv"] is None


def test_patients_who_differ_widen_the_interval():
    alike = intervals([Tally(marks=100, found=50)] * 6)["sensitivity"]
    apart = intervals([Tally(marks=100, found=100), Tally(marks=100)] * 3)["sensitivity"]
    assert alike[1] - alike[0] < 0.1 < 0.6 < apart[1] - apart[0]
