import numpy as np
import pytest

from detection.methods.registry import RUN_ON_UPLOAD, get_method
from detection.models import Proposal, Run
from tests.cast import work
from tests.support import edf, noise, simulated


@pytest.fixture
def analysed(member):
    return member.upload(simulated(1, 120, 1)[0], analyse=True)


def onsets(person, recording, **query):
    return [one["onset"] for one in person.fetch(recording, "proposals/", **query)]


def rerun(person, recording, **fields):
    assert person.tell(recording, "runs/", **fields).status_code == 202
    work("analysis")


def test_an_upload_gets_the_planted_spikes_and_seizure_proposed(analysed, member):
    assert [run["method"] for run in member.fetch(analysed, "runs/")] == list(RUN_ON_UPLOAD)
    marks = simulated(1, 120, 1)[1]
    found = np.array(onsets(member, analysed, method="hht-srnn"))
    hits = [np.abs(found - mark.onset).min() < 0.1 for mark in marks if mark.kind == "spike"]
    assert np.mean(hits) > 0.7
    (seizure,) = (mark for mark in marks if mark.kind == "seizure")
    (onset,) = onsets(member, analysed, method="apen-lls")
    assert seizure.onset - 5 < onset < seizure.onset + seizure.duration
    (trend,) = member.fetch(analysed, "trends/")
    assert trend["name"] == "ApEn"
    assert trend["times"][-1] > 115


def test_every_method_explains_its_proposals(analysed, member):
    for method in RUN_ON_UPLOAD:
        proposal = member.fetch(analysed, "proposals/", method=method)[0]
        panels = member.fetch(analysed, f"proposals/{proposal['id']}/explanation/")["panels"]
        assert all(one["times"][0] <= proposal["onset"] <= one["times"][-1] for one in panels)
        assert any(one.get("threshold") is not None for one in panels)


def test_a_rerun_changes_no_label_and_a_rejection_does_not_come_back(analysed, member, colleague):
    first, second, *_ = member.fetch(analysed, "proposals/", method="hht-srnn")
    accepted = member.decide(analysed, first)
    rejected = member.decide(analysed, second, rejected=True)
    rerun(member, analysed)
    assert member.fetch(analysed, "labels/", include="rejected") == [accepted, rejected]
    again = member.fetch(analysed, "proposals/", method="hht-srnn")[0]
    assert again["id"] != first["id"]
    assert again["decided_by"] == accepted["id"]
    assert second["onset"] not in onsets(member, analysed)
    assert second["onset"] in onsets(colleague, analysed)
    member.edit(analysed, rejected, deleted=True)
    assert second["onset"] in onsets(member, analysed)


def test_a_moved_label_still_decides_the_proposal_that_it_came_from(analysed, member):
    first = member.fetch(analysed, "proposals/", method="hht-srnn")[0]
    label = member.decide(analysed, first, onset=first["onset"] + 0.4, kind="artifact")
    rerun(member, analysed)
    assert member.fetch(analysed, "proposals/", method="hht-srnn")[0]["decided_by"] == label["id"]


def test_a_short_label_does_not_decide_a_long_seizure(analysed, member):
    (proposal,) = member.fetch(analysed, "proposals/", method="apen-lls")
    for rejected in (True, False):
        member.label(analysed, proposal["onset"], "seizure", duration=2, rejected=rejected)
    assert member.fetch(analysed, "proposals/", method="apen-lls") == [proposal]


def test_a_run_that_is_done_twice_doubles_nothing(analysed):
    before = Proposal.objects.count()
    for run in Run.objects.all():
        run.chunks.filter(start__gt=0).delete()
        run.proposals.filter(onset__gte=get_method(run.version.method).chunk_s).delete()
    Run.objects.update(status="queued")
    work("analysis")
    assert Proposal.objects.count() == before


def test_flat_stretches_are_skipped_and_reported(member):
    channels = noise()
    channels["F7"][1000:2000] = 0
    recording = member.upload(edf(channels), analyse=True)
    for run in member.fetch(recording, "runs/"):
        assert run["skipped"] == [{"start": 5, "stop": 10, "channel": "F7", "reason": "flat"}]


def test_a_recording_without_eeg_says_that_nothing_was_analysed(member):
    recording = member.upload(edf(noise(names=["ECG"])), analyse=True)
    shown = member.fetch(recording)
    assert shown["status"] == "ready"
    assert "hht-srnn did not finish: the recording has no EEG channel" in shown["error"]


def test_a_crashed_run_is_a_failure_and_the_eeg_still_opens(recording, member, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(type(get_method("apen-lls")), "analyse", lambda *args: 1 / 0)
        work("analysis")
    shown = member.fetch(recording)
    assert (shown["status"], shown["error"][:23]) == ("failed", "apen-lls did not finish")
    assert member.fetch(recording, "signal/")["channels"]
    rerun(member, recording, method="apen-lls")
    assert member.fetch(recording)["status"] == "ready"


def test_a_run_takes_a_threshold_and_only_its_methods_options(analysed, member):
    before = len(onsets(member, analysed, method="hht-srnn"))
    rerun(member, analysed, method="hht-srnn", threshold=0.99)
    assert len(onsets(member, analysed, method="hht-srnn")) < before
    refused = member.tell(analysed, "runs/", method="hht-srnn", options={"engine": "steam"})
    assert "numba, pyemd" in refused.json()["detail"]
