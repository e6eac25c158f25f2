from dataclasses import replace

import pytest

from detection.methods.interface import Skip
from detection.methods.running import analyse_all, chunks, join_skips
from portal.eeg.errors import BadInput
from tests.detection.methods.fakes import MODEL, Scripted, blank, found


def test_chunks_cover_the_clock_time_and_a_long_gap_is_one():
    signals = blank((0, 70), (6000, 90))
    assert chunks(Scripted(), signals) == [
        (0, 60), (60, 120), (120, 6000), (6000, 6060), (6060, 6090)
    ]  # fmt: skip


def test_an_empty_recording_has_no_chunks():
    assert chunks(Scripted(), blank()) == []


def test_detections_come_in_order_and_progress_ends_at_one():
    method, progress = Scripted("spike", [found(70), found(20), found(10)]), []
    findings = analyse_all(method, blank((0, 120)), MODEL, {}, progress.append)
    assert [detection.onset for detection in findings.detections] == [10, 20, 70]
    assert progress == [0.5, 1]


def test_a_brief_run_keeps_all_of_a_detection_but_its_details():
    method = Scripted("spike", [replace(found(70), details={"field": {"Cz": -80.0}})])
    whole, brief = (analyse_all(method, blank((0, 120)), MODEL, {}, brief=b) for b in (False, True))
    assert whole.detections[0].details
    assert brief.detections == [found(70)]


def test_skips_cut_by_chunks_are_joined_per_channel():
    cut = [Skip(50, 60, "Cz", "flat"), Skip(55, 60, "Pz", "flat"), Skip(60, 80, "Cz", "flat")]
    assert join_skips(cut) == [Skip(50, 80, "Cz", "flat"), Skip(55, 60, "Pz", "flat")]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": float("nan")}, "from 0 to 1, not nan"),
        ({"engine": "warp"}, "one of fast, slow, not 'warp'"),
        ({"colour": "red"}, "threshold, engine, not 'colour'"),
    ],
)
def test_a_bad_option_is_named_with_what_is_allowed(options, message):
    with pytest.raises(BadInput, match=message):
        analyse_all(Scripted(), blank((0, 60)), MODEL, options)
