import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from annotations.panel.scores import compare
from portal.eeg.kinds import Mark
from tests.cast import Person
from tests.support import edf, noise, simulated


def marks(reader, recording, *onsets):
    for onset in onsets:
        reader.label(recording, onset)


@pytest.mark.parametrize("seed", range(5))
def test_kappa_is_scikit_learns_over_the_seconds_that_both_read(seed):
    rng = np.random.default_rng(seed)
    first = rng.random(300) < 0.2
    second = first ^ (rng.random(300) < 0.1)
    spikes = [[Mark(at + 0.5, 0, "spike") for at in np.flatnonzero(one)] for one in (first, second)]
    both = np.r_[20:100, 150:300]
    expected = cohen_kappa_score(first[both], second[both])
    assert compare(*spikes, [(20, 100), (150, 300)]).kappa == pytest.approx(expected)


def test_a_seizures_kappa_counts_every_second_of_it():
    tally = compare([Mark(10, 20, "seizure")], [Mark(15, 25, "seizure")], [(0, 100)])
    seconds = np.arange(100)
    epochs = (seconds >= 10) & (seconds < 30), (seconds >= 15) & (seconds < 40)
    assert (tally.f1, tally.kappa) == (1, pytest.approx(cohen_kappa_score(*epochs)))


def test_spikes_match_within_a_tenth_of_a_second_where_both_have_read(recording, member, colleague):
    marks(member, recording, 1.5, 3.5, 5.5, 17.5)
    marks(colleague, recording, 1.6, 3.61, 5.45, 8.5, 9.5)
    member.read(recording)
    assert member.fetch(recording, "agreement/") == []
    colleague.read(recording, 0, 15)
    (pair,) = member.fetch(recording, "agreement/")
    assert (pair["readers"], pair["kind"]) == (["colleague", "member"], "spike")
    assert (pair["f1"], pair["seconds"]) == (2 * 2 / (3 + 5), 15)
    epochs = [np.isin(range(15), seconds) for seconds in ([1, 3, 5], [1, 3, 5, 8, 9])]
    assert pair["kappa"] == pytest.approx(cohen_kappa_score(*epochs))


def test_two_readers_who_found_nothing_have_no_figures(recording, member, colleague):
    member.read(recording)
    colleague.read(recording)
    (pair,) = member.fetch(recording, "agreement/")
    assert (pair["f1"], pair["kappa"]) == (None, None)


def test_a_cohorts_agreement_adds_up_the_counts(cohort, member, colleague):
    for seed, theirs in enumerate(([2.5], [7.5, 9.5])):
        recording = member.upload(edf(noise(seed)), patient=f"P{seed}")
        marks(member, recording, 2.5)
        marks(colleague, recording, *theirs)
        member.read(recording)
        colleague.read(recording)
    (pair,) = member.get(f"/api/v1/cohorts/{cohort.pk}/agreement/").json()["results"]
    assert (pair["recordings"], pair["seconds"], pair["f1"]) == (2, 40, 2 / 5)


def test_a_model_is_scored_as_one_more_reader_if_asked_for(member):
    content, planted = simulated(1)
    recording = member.upload(content, analyse=True)
    marks(member, recording, *(mark.onset for mark in planted))
    member.read(recording)
    assert member.fetch(recording, "agreement/") == []
    pairs = member.fetch(recording, "agreement/", others="true")
    (pair,) = (one for one in pairs if one["readers"] == ["member", "spikes v1 (model)"])
    assert pair["f1"] > 0.8


def test_disagreements_list_each_readers_say_until_a_consensus_settles_them(
    recording, cohort, member, colleague, admin
):
    third = Person("third", cohort=cohort)
    marks(member, recording, 2.0, 6.0, 18.0)
    marks(colleague, recording, 2.04)
    third.label(recording, 6.02, rejected=True)
    colleague.read(recording, 0, 10)
    member.read(recording)
    (dispute,) = admin.fetch(recording, "disagreements/")
    says = {vote["reader"]: vote["says"] for vote in dispute["votes"]}
    assert says == {"member": "marked", "colleague": "passed", "third": "rejected"}
    assert (dispute["onset"], dispute["consensus"]) == (6, None)

    before = member.fetch(recording, "agreement/")
    ruling = {"onset": 6.0, "kind": "spike", "rejected": True}
    assert colleague.tell(recording, "consensus/", **ruling).status_code == 403
    admin.assign(recording, colleague, adjudicates=True)
    assert colleague.tell(recording, "consensus/", **ruling).status_code == 201
    assert admin.fetch(recording, "disagreements/")[0]["consensus"]["rejected"]
    assert member.fetch(recording, "agreement/") == before
    exported = member.get(f"/api/v1/recordings/{recording.pk}/export/", {"type": "bids"})
    rows = exported.getvalue().decode().splitlines()[1:]
    assert [float(row.split("\t")[0]) for row in rows] == [2, 18]


def test_seizures_whose_edges_differ_much_are_disputed(recording, member, colleague):
    member.label(recording, 1, "seizure", duration=4)
    label = colleague.label(recording, 2, "seizure", duration=5)
    assert member.fetch(recording, "disagreements/") == []
    colleague.edit(recording, label, duration=15)
    (dispute,) = member.fetch(recording, "disagreements/")
    assert (dispute["onset"], dispute["duration"]) == (1, 16)
