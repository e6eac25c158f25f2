from dataclasses import replace

import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.registry import get_method, load_model
from detection.methods.remwake import voting
from detection.methods.remwake.codebooks import counts, lbg
from detection.methods.remwake.energies import energies, eog_pair
from detection.methods.training import train
from portal.eeg import hypnogram
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.signals import Signals
from tests.detection.methods.sleep.conftest import findings, simulated, tally

NAME = "rem-wake"
METHOD = get_method(NAME)


def eogs(*rows, names=("LOC", "ROC")):
    return Signals.from_array(np.array(rows), [Channel(n, 100, type="eog") for n in names])


def part(example, start, stop):
    marks = [mark for mark in example.marks if start <= mark.onset < stop]
    return replace(example, marks=marks, read=[(start, stop)])


def accuracy(examples, kind, model=None):
    """As the paper counts: the share of all epochs that are rightly called this stage or not."""
    scores = tally(NAME, examples, model, kind)
    epochs = scores.marks + scores.seconds / hypnogram.EPOCH_S
    return 1 - (scores.marks - scores.found + scores.false) / epochs


def test_only_opposed_movements_have_correlation_energy():
    wave = 50 * np.sin(2 * np.pi * 2 * np.arange(9000) / 100)
    opposed, together = (energies(eogs(wave, sign * wave), range(1, 2)) for sign in (-1, 1))
    assert opposed.shape == (1, 2, 21)
    assert (opposed[0, 0], together[0, 0]) == (pytest.approx(1), pytest.approx(0))
    assert np.exp(opposed[0, 1]) == pytest.approx(50**2 / 2, rel=0.02)


def test_lbg_finds_the_clusters_and_epochs_count_their_codewords():
    values = np.repeat([0.0, 1.0, 10.0, 11.0], 50) + np.random.default_rng(0).normal(0, 0.01, 200)
    words = lbg(values, 4)
    assert words == pytest.approx([0, 1, 10, 11], abs=0.01)
    epoch = np.array([[[0.1, 0.2, 9, 12], [1, 1, 1, 1]]])
    assert counts(epoch, np.array([words, words])).tolist() == [[0.5, 0, 0.25, 0.25, 0, 1, 0, 0]]


@pytest.mark.parametrize(("around", "becomes"), [("RRRR.?RRR..", "R"), ("RRR..?RRR..", "?")])
def test_an_epoch_becomes_rem_among_more_than_six_of_ten(around, becomes):
    codes = {"R": voting.REM, ".": voting.OTHER, "?": voting.WAKE}
    assert voting.smoothed(np.array([codes[one] for one in around]))[0][5] == codes[becomes]


def test_the_sides_are_told_by_their_names_and_one_eog_is_too_few():
    assert eog_pair(eogs(*np.ones((3, 9)), names=("VEOG", "E2-M2", "E1-M2"))) == (2, 1)
    assert eog_pair(eogs(*np.ones((3, 9)), names=("LOC-ROC", "EOG_R", "EOG_L"))) == (2, 1)
    assert eog_pair(eogs(*np.ones((2, 9)), names=("HEOGL", "HEOGR"))) == (0, 1)
    for names in (["LOC"], ["HEOG", "VEOG"], ["EOG horizontal", "EOG vertical"]):
        with pytest.raises(BadInput, match="no left and right EOG"):
            eog_pair(eogs(*np.ones((len(names), 9)), names=names))


def test_the_starter_calls_real_rem_rem_and_says_that_it_is_simulated(real_data):
    with from_folder(real_data / "sleep-eog", METHOD.kinds) as examples:
        assert tally(NAME, examples, only="sleep_R").sensitivity >= 0.8
        assert "only simulated" in findings(NAME, examples[0]).notes[0]


@pytest.mark.long
def test_personal_models_and_the_vote_reach_the_published_figures_on_simulated_nights():
    nights = [simulated(NAME, seed, 8, events_per_hour=0) for seed in range(4)]
    later = [part(night, 14_400, 28_800) for night in nights]
    models = [train(METHOD, [part(night, 0, 14_400)], load_model(METHOD), 0) for night in nights]
    personal, voted = {}, {}
    for kind in METHOD.kinds:
        personal[kind] = np.mean(
            [accuracy([one], kind, m) for one, m in zip(later, models, strict=True)]
        )
        voted[kind] = accuracy(later, kind)
    assert (personal["sleep_R"] >= 0.95, personal["sleep_W"] >= 0.86) == (True, True)
    assert (voted["sleep_R"] >= 0.85, voted["sleep_W"] >= 0.92) == (True, True)


def test_real_people_replace_simulated_voters_and_join_real_ones():
    people = [simulated(NAME, seed, 0.5) for seed in range(4)]
    first = train(METHOD, people[:2], load_model(METHOD), 0)
    second, personal = (train(METHOD, some, first, 0) for some in (people[2:], people[2:3]))
    assert [len(one.arrays["codebooks"]) for one in (first, second, personal)] == [2, 4, 1]
    assert findings(NAME, people[3], first).notes == []
    awake = replace(people[0], marks=[m for m in people[0].marks if m.kind == "sleep_W"])
    with pytest.raises(BadInput, match="3 scored epochs each of REM, wake and other"):
        train(METHOD, [awake], first, 0)
