from dataclasses import replace

import pytest

from detection import snapshots, versions
from detection.methods.vetting import vet
from detection.models import Retraining
from detection.snapshots import Item
from detection.tuning import split_by_time
from portal.eeg.errors import BadInput
from portal.records.models import Recording
from tests.cast import work
from tests.detection.methods.fakes import Scripted, seizure
from tests.detection.test_retraining import METHOD, switch
from tests.support import simulated


def item(recording, *marks, read=((0, 600),)):
    return Item(recording, "A", marks, list(read), [])


def add_seizure(member, seed, patient="P1"):
    content, marks = simulated(seed, 120, 1)
    recording = member.upload(content, patient=patient)
    (mark,) = (mark for mark in marks if mark.kind == "seizure")
    member.label(recording, mark.onset, "seizure", duration=mark.duration)
    member.tell(recording, "read/", onset=0, duration=120, kind="seizure")
    return recording


def tune(admin, patient, **more):
    fields = {"method": METHOD, "patient": patient.pk}
    page = admin.post("/admin/detection/retraining/add/", fields | more)
    work("training")
    return page


@pytest.fixture
def job(member, admin):
    first, _ = (add_seizure(member, seed) for seed in (1, 2))
    assert tune(admin, first.patient).status_code == 302
    job = Retraining.objects.get()
    assert job.status == "done", job.error
    return job


def test_one_recording_is_cut_halfway_between_two_seizures():
    marks = [seizure(onset, 20) for onset in (50, 150, 250, 350)]
    across = seizure(300, 20, rejected=True)
    (earlier,), (later,) = split_by_time(Scripted("seizure"), [item(1, *marks, across)])
    assert (earlier.marks, earlier.read) == (marks[:3], [(0, 310)])
    assert (later.marks, later.read) == (marks[3:], [(310, 600)])


def test_recordings_stay_whole_where_they_can():
    items = [item(1, seizure(50, 20)), item(2), item(3, seizure(50, 20))]
    sides = split_by_time(Scripted("seizure"), items)
    assert [[one.recording for one in side] for side in sides] == [[1], [2, 3]]


def test_less_is_held_out_where_training_needs_more():
    marks = [seizure(onset, 20) for onset in range(0, 560, 70)]
    _, (later,) = split_by_time(Scripted("seizure", min_marks=7), [item(1, *marks)])
    assert later.marks == marks[7:]


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([], "Too few accepted"),
        ([item(1, seizure(50, 20))], "At least 2 accepted seizure labels"),
        ([item(1, seizure(50, 20), read=()), item(2, seizure(50, 20))], "Without them: There is"),
    ],
)
def test_too_few_labels_are_told_what_is_missing(items, message):
    with pytest.raises(BadInput, match=message):
        split_by_time(Scripted("seizure"), items)


def test_recordings_are_ordered_by_the_recorders_clock_not_by_upload(member):
    late, early = (member.upload(simulated(seed, 10)[0]) for seed in (1, 2))
    Recording.objects.filter(pk=early.pk).update(start="2020-01-01T00:00:00")
    for recording in (late, early, member.upload(patient="P2")):
        member.label(recording, 3.0)
    items = snapshots.collect_for("spikes", late.patient.pseudonym)
    assert [one.recording for one in items] == [early.pk, late.pk]


def test_the_form_takes_cohorts_or_a_patient_but_not_both(recording, admin, cohort):
    assert "or else one patient" in tune(admin, recording.patient, cohorts=[cohort.pk]).text
    assert "Too few accepted" in tune(admin, recording.patient).text
    assert not Retraining.objects.exists()


def test_a_tuned_model_says_so_and_runs_for_its_patient_alone(job, admin, member):
    def version_used(patient, seed):
        runs = member.fetch(member.upload(simulated(seed, 10)[0], patient=patient), "runs/")
        return next(run["model"] for run in runs if run["method"] == METHOD)

    assert job.comparison["candidate"]["marks"] == job.comparison["base"]["szcore"]["seizures"] == 1
    assert job.candidate.card["data"].startswith("1 accepted")
    assert "split by time" in job.candidate.load().card["limits"][0]
    page = admin.get(f"/admin/detection/retraining/{job.pk}/change/").text
    assert all(
        text in page for text in ("split by time", "v2 for P1 of Ward", "False alarms a day")
    )

    assert "for P1 of Ward now use apen-lls v2" in switch(admin, job.candidate, "promote").text
    assert (version_used("P1", 3), version_used("P2", 4)) == (2, 1)
    assert versions.active(METHOD) == job.base
    assert "P1" in admin.get("/admin/detection/promotion/").text

    tune(admin, job.patient)
    again = Retraining.objects.first()
    assert again.base == job.base
    switch(admin, again.candidate, "promote")
    assert version_used("P1", 5) == 3
    for version, before in ((again.candidate, 2), (job.candidate, 1)):
        switch(admin, version, "roll-back")
        assert version_used("P1", 6 + before) == before


def test_a_model_for_a_stranger_is_not_promoted(admin, tmp_path):
    starter = versions.active(METHOD).load()
    version = versions.store(replace(starter, card=starter.card | {"tuned_to": "X"}))
    assert "not in this portal" in switch(admin, version, "promote").text
    assert versions.active(METHOD) != version
    replace(starter, card={"tuned_to": ["X"]}).save(tmp_path / "odd.npz")
    with pytest.raises(BadInput, match="malformed"):
        vet(tmp_path / "odd.npz")
