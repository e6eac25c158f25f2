"""Floors on real EEG. `sharpwave compare_seizures` gives the whole tables."""

import pytest

from detection.methods import training
from detection.methods.backgrounds import tally
from detection.methods.registry import load_model
from detection.methods.seizure_tables import bonn
from detection.methods.seizure_tables.recordings import as_example, on_eight_channels, scene_of
from detection.methods.seizures import Seizures
from detection.methods.seizures.sources import open_sets

METHOD = Seizures()
LEFT_OUT = ("PN03", "PN12", "PN17")

pytestmark = pytest.mark.long


@pytest.fixture
def sets(real_data):
    with open_sets(real_data) as opened:
        yield opened


def test_the_starter_on_people_that_it_never_saw(sets):
    model, examples = load_model(METHOD), sets["absence"] + sets["others"] + sets["epilepsy"]
    assert not training.patients_seen(model) & {example.patient for example in examples}
    scores = tally(METHOD, model, examples)
    assert scores.found == scores.marks == 1
    assert 60 * scores.false_per_min <= 2


def test_a_fresh_model_finds_the_seizures_of_patients_left_out(sets):
    others = [one for one in sets["siena"] if one.patient not in LEFT_OUT] + sets["healthy"][:4]
    model = training.train(METHOD, others, None, 0)
    test = [one for one in sets["siena"] if one.patient in LEFT_OUT]
    test += [as_example(one.patient, on_eight_channels(scene_of(one)), one.marks) for one in test]
    scores = tally(METHOD, model, test + sets["chb-mit"] + sets["absence"])
    assert (scores.found, scores.marks, scores.false) == (16, 16, 0)


def test_on_bonn_the_bands_separate_what_apen_alone_cannot(real_data):
    _, *rows = bonn.rows(real_data)
    accuracy = {(row[0], row[1]): float(row[4].rstrip("%")) for row in rows}
    assert all(accuracy[others, "ApEn and two bands"] > 94 for others in bonn.CONTRASTS)
    assert accuracy["C and D", "ApEn alone"] < 80
