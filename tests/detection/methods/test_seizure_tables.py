import pytest
from django.core.management import CommandError, call_command

from detection.methods.examples import from_folder
from detection.methods.interface import Example
from detection.methods.registry import get_method
from detection.methods.seizure_tables import detectors, live, recordings
from detection.methods.seizure_tables.detectors import Unseen
from detection.methods.seizures import learning, starter
from detection.methods.seizures.lessons import Lesson
from detection.methods.seizures.sources import SOURCES
from tests.detection.methods.fakes import example, seizure
from tests.detection.methods.watching.test_watcher import seizing

SHIPPED = Unseen(get_method("seizures"), {})


def test_nobody_is_scored_by_a_model_that_saw_them(monkeypatch):
    monkeypatch.setattr(learning, "fit", lambda lessons, *_: {one.patient for one in lessons})
    sets = {source.name: [] for source in SOURCES}
    sets["siena"] = [example(patient, [seizure(60, 30)]) for patient in "AABC"]
    sets["healthy"] = [example(patient) for patient in "DEFG"]
    lessons = [Lesson(patient, False, *[None] * 4) for patient in "ABCDEFG"]
    trained_on = starter.models_without_each(sets, lessons, 0)
    assert sorted(trained_on) == [*"ABCDEFG"]
    assert all(patient not in seen for patient, seen in trained_on.items())
    assert all(len(seen & {*"ABC"}) == 2 for seen in trained_on.values())


def test_a_live_alarm_before_the_onset_is_false():
    signals = seizing().signals()
    for onset, expected in ((20, (1, 0)), (21, (0, 1))):
        marked = Example("A", signals, [seizure(onset, 14)], [(0, 50)])
        tally, delays = live.replay([marked], "absence", SHIPPED)
        assert (tally.found, tally.false, len(delays)) == (*expected, expected[0])


@pytest.mark.parametrize(("table", "missing"), [("bonn", "bonn"), ("live", "seizures-siena")])
def test_the_command_names_the_set_that_is_missing(tmp_path, table, missing):
    with pytest.raises(CommandError, match=missing):
        call_command("compare_seizures", tmp_path, table=[table])


@pytest.mark.long
def test_every_rearrangement_keeps_the_seizure_under_its_mark(real_data, monkeypatch):
    monkeypatch.setattr(recordings, "SIMULATED", 1)
    names = ("chb-mit", "absence", "healthy", "controls", "epilepsy", "sleep", "others")
    with from_folder(real_data / "seizures-siena", "seizure") as siena:
        sets = {name: [] for name in names} | {"siena": siena[:2]}
        _, *rows = detectors.rows(sets, [SHIPPED])
        _, szcore = detectors.szcore_rows(sets, [SHIPPED])
    assert [row[2:] for row in rows if row[2]] == [["2 of 2", "0"]] * 7
    assert szcore[1:5] == ["1.00", "1.00", "1.00", "0"]
