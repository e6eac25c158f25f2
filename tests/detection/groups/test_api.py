from uuid import uuid4

import numpy as np
import pytest

from annotations.models import Label
from detection.groups.api import similar
from detection.models import Proposal
from tests.cast import url
from tests.detection.groups.spiky import two_foci
from tests.support import edf, noise


@pytest.fixture
def spiky(member, monkeypatch):
    monkeypatch.setattr("detection.runs.methods_for", lambda cohort: ["spikes"])
    return member.upload(two_foci()[0], analyse=True)


def decide(reader, recording, events, batch=None, **fields):
    batch = batch or str(uuid4())
    response = reader.tell(recording, "batches/", batch=batch, events=events, **fields)
    assert response.status_code == 200, response.content
    return response.json()


def standings(reader, recording):
    clusters = reader.fetch(recording, "clusters/", include="rejected")
    return [{member["standing"] for member in one["members"]} for one in clusters]


def test_clusters_hold_each_proposal_once_by_focus(member, spiky):
    body = member.get(url(spiky, "clusters/?page_size=1")).json()
    assert (body["count"], len(body["results"]), bool(body["next"])) == (2, 1, True)
    clusters = member.fetch(spiky, "clusters/")
    assert [one["channel"] for one in clusters] == ["T7", "F8"]
    for cluster, planted in zip(clusters, two_foci()[1], strict=True):
        assert cluster["onsets"] == pytest.approx(planted, abs=0.02)
    proposed = [one["onset"] for one in member.fetch(spiky, "proposals/", method="spikes")]
    assert sorted(clusters[0]["onsets"] + clusters[1]["onsets"]) == proposed
    Proposal.objects.filter(channel="F8").update(weak=True)
    assert [one["channel"] for one in member.fetch(spiky, "clusters/")] == ["T7"]


def test_without_proposals_there_are_no_clusters_and_seizures_have_none(member, recording):
    assert member.fetch(recording, "clusters/") == []
    assert "proposes spikes" in member.get(url(recording, "clusters/?method=apen-lls")).text


def test_a_cluster_is_decided_and_undone_in_one_step(member, colleague, spiky):
    left, right = (one["members"] for one in member.fetch(spiky, "clusters/"))
    accepted = decide(member, spiky, left[1:], subtype="spike", reason="wicket")
    rejected = decide(member, spiky, right, rejected=True, reason="wicket")
    labels = member.fetch(spiky, "labels/")
    said = {(one["batch"], one["origin"], one["subtype"], one["reason"]) for one in labels}
    assert (len(labels), said) == (17, {(accepted["batch"], "proposal", "spike", "")})
    assert standings(member, spiky) == [{"open", "accepted"}, {"rejected"}]
    assert standings(colleague, spiky) == [{"open"}, {"open"}]
    assert [one["channel"] for one in member.fetch(spiky, "clusters/")] == ["T7"]

    colleague.tell(spiky, "batches/undo/", batch=accepted["batch"])
    assert member.tell(spiky, "batches/undo/", batch=rejected["batch"]).json()["kept"] == 0
    assert standings(member, spiky) == [{"open", "accepted"}, {"open"}]
    undone = Label.objects.filter(batch=rejected["batch"])
    assert [[one.deleted for one in label.history.all()] for label in undone] == [
        [False, True]
    ] * 12


def test_bulk_never_overrides_a_single_decision_or_edit(member, recording):
    member.label(recording, 2.02, rejected=True)
    events = [{"onset": onset} for onset in (2, 4, 4.01, 6)]
    made = decide(member, recording, events)
    assert made["labelled"] == 2
    member.edit(recording, member.fetch(recording, "labels/")[0], comment="Mine")
    assert member.tell(recording, "batches/undo/", batch=made["batch"]).json()["kept"] == 1
    left = member.fetch(recording, "labels/", include="rejected")
    assert [(one["onset"], one["comment"]) for one in left] == [(2.02, ""), (4, "Mine")]


@pytest.mark.parametrize("onsets", [[3], [3, 5]])
def test_a_batch_sent_again_adds_nothing_even_after_its_undo(member, colleague, recording, onsets):
    events = [{"onset": onset} for onset in onsets]
    made = decide(member, recording, events)
    assert {bool(one["batch"]) for one in member.fetch(recording, "labels/")} == {len(onsets) > 1}
    member.tell(recording, "batches/undo/", batch=made["batch"])
    assert decide(member, recording, events, made["batch"]) == made
    assert member.fetch(recording, "labels/") == []
    stolen = colleague.tell(recording, "batches/", batch=made["batch"], events=events)
    assert "another reader" in stolen.text


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"events": [{"onset": 1}, {"onset": 99}]}, "outside the recording"),
        ({"events": [{"onset": "nan"}]}, "valid number"),
        ({"events": []}, "at least 1"),
        ({"events": [{"onset": 1}], "duration_s": 40}, "rate was corrected"),
    ],
)
def test_a_bad_batch_stores_nothing(member, recording, fields, cause):
    response = member.tell(recording, "batches/", batch=str(uuid4()), **fields)
    assert (response.status_code, cause in response.text) == (400, True)
    assert not Label.objects.exists()


def test_a_blind_reader_gets_no_clusters_but_can_search(member, colleague, admin, spiky):
    left = two_foci()[1][0]
    member.label(spiky, left[1])
    colleague.label(spiky, left[2])
    seeing = member.fetch(spiky, "similar/", at=left[0], channel="T7")
    admin.assign(spiky, member, blind_to_detectors=True, blind_to_readers=True)
    assert member.get(url(spiky, "clusters/")).status_code == 403
    assert member.get(f"/recordings/{spiky.pk}/groups/").status_code == 403
    assert member.get(f"/recordings/{spiky.pk}/similar/").status_code == 200
    assert member.fetch(spiky, "similar/", at=left[0], channel="T7") == seeing
    alike = [one for one in seeing["matches"] if one["likeness"] >= 0.7]
    assert [one["onset"] for one in alike] == pytest.approx(left[1:], abs=0.02)
    assert [one["standing"] for one in alike] == ["accepted", *["open"] * 16]


def test_a_long_recording_is_searched_a_stretch_at_a_time(member, monkeypatch):
    monkeypatch.setattr(similar, "VALUES_PER_ANSWER", 60 * 600)
    channels = noise(seconds=130)
    for at in (10, 70, 125):
        channels["F7"][at * 200 - 8 : at * 200 + 9] -= 900 * np.hanning(17)
    recording = member.upload(edf(channels))
    parts = [member.fetch(recording, "similar/", at=10, start=start) for start in (0, 60, 120)]
    assert [part["next_start"] for part in parts] == [60, 120, None]
    assert [[round(one["onset"]) for one in part["matches"]] for part in parts] == [[], [70], [125]]
    assert "nothing was recorded at 500 s" in member.get(url(recording, "similar/?at=500")).text


def test_epochs_are_the_signals_windows_end_to_end(member, recording):
    both = member.fetch(recording, "epochs/", starts=[12, 5], duration=1)["channels"][0]["uv"]
    parts = [member.fetch(recording, "signal/", start=start, duration=1) for start in (12, 5)]
    expected = [value for part in parts for value in part["channels"][0]["uv"]]
    assert both == pytest.approx(expected, abs=0.01)
    for query in ("", "starts=nan", "starts=1&start=99", "starts=1&" * 101):
        assert member.get(url(recording, f"epochs/?{query}")).status_code == 400
