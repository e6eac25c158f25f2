import pytest

from detection import snapshots, versions
from detection.methods.registry import METHODS, get_method
from detection.models import ModelVersion, Promotion, Proposal, Retraining
from portal.eeg.kinds import Mark
from portal.records.models import Notice, Recording
from tests.cast import work
from tests.support import edf, night, noise, simulated

METHOD = "apen-lls"


def add_patient(member, seed):
    content, marks = simulated(seed, 120, 1)
    recording = member.upload(content, patient=f"P{seed}")
    (seizure,) = (mark for mark in marks if mark.kind == "seizure")
    member.label(recording, seizure.onset, "seizure", duration=seizure.duration)
    member.tell(recording, "read/", onset=0, duration=120, kind="seizure")
    return recording


def retrain(admin, cohort):
    fields = {"method": METHOD, "cohorts": [cohort.pk]}
    page = admin.post("/admin/detection/retraining/add/", fields)
    work("training")
    return page


def switch(admin, version, action):
    return admin.post(
        f"/admin/detection/modelversion/{version.pk}/{action}/", {"anyway": ""}, follow=True
    )


@pytest.fixture
def job(member, admin, cohort):
    for seed in range(1, 5):
        add_patient(member, seed)
    assert retrain(admin, cohort).status_code == 302
    job = Retraining.objects.get()
    assert job.status == "done", job.error
    return job


def test_too_few_labels_are_told_what_is_missing(member, admin, cohort):
    assert "Too few accepted seizure labels" in retrain(admin, cohort).text
    assert not Retraining.objects.exists()


def test_both_models_are_scored_on_patients_that_neither_was_trained_on(job, admin):
    trained_on, held_out = (set(job.comparison[side]) for side in ("trained_on", "held_out"))
    assert (len(trained_on), len(held_out), trained_on & held_out) == (3, 1, set())
    assert not held_out & set(job.candidate.card["patients"])
    assert job.comparison["base"]["marks"] == job.comparison["candidate"]["marks"] == 1
    assert Notice.objects.filter(feed=job.feed, type="loss").exists()
    page = admin.get(f"/admin/detection/retraining/{job.pk}/change/").text
    assert "False detections a minute" in page
    assert "rest on 1 patient" in page
    assert [point["labels"] for point in job.learning_curve.points] == [0, 1, 2, 3]


def test_a_worse_candidate_is_promoted_only_past_a_warning(job, admin):
    address = f"/admin/detection/modelversion/{job.candidate.pk}/promote/"
    job.comparison["base"]["f1"], job.comparison["candidate"]["f1"] = 0.9, 0.7
    job.save()
    assert "an F1 of 0.70 against 0.90" in admin.post(address).text
    assert versions.active(METHOD) == job.base
    job.comparison["candidate"] |= {"f1": 0.9, "found": 1, "minutes": 0}
    job.save()
    assert "false detections are unknown" in admin.post(address).text
    job.comparison["candidate"]["minutes"] = 2
    job.save()
    admin.post(address)
    assert versions.active(METHOD) == job.candidate


def test_a_model_carries_its_snapshot_and_seed_but_no_patient_code(job):
    card = job.candidate.load().card
    assert (card["snapshot"], card["seed"]) == (job.snapshot.sha256, job.seed)
    assert not {"P1", "P2", "P3", "P4"} & set(card["patients"])


def test_a_second_attempt_trains_on_the_frozen_labels_and_gives_the_same_model(job, member):
    add_patient(member, 5)
    first = job.candidate
    Retraining.objects.update(status="queued", candidate=None)
    work("training")
    assert Retraining.objects.get().candidate == first


def test_new_runs_use_the_promoted_model_until_it_is_rolled_back(job, admin, member):
    def version_used(seed):
        runs = member.fetch(add_patient(member, seed), "runs/")
        return next(run["model"] for run in runs if run["method"] == METHOD)

    assert version_used(5) == 1
    switch(admin, job.candidate, "promote")
    assert version_used(6) == 2
    switch(admin, job.candidate, "roll-back")
    assert version_used(7) == 1
    assert "no longer active" in switch(admin, job.candidate, "roll-back").text
    log = Promotion.objects.filter(user=admin.user).values_list("version__number", "rollback")
    assert list(log) == [(1, True), (2, False)]


def test_held_out_patients_stay_held_out_along_a_lineage(job, admin, member, cohort):
    switch(admin, job.candidate, "promote")
    add_patient(member, 5)
    retrain(admin, cohort)
    second = Retraining.objects.first()
    assert second.base == job.candidate
    assert set(job.comparison["held_out"]) <= set(second.comparison["held_out"])


def test_a_damaged_model_is_not_promoted(job, admin):
    job.candidate.path.unlink()
    job.candidate.path.write_bytes(b"damaged")
    assert "damaged" in switch(admin, job.candidate, "promote").text
    assert versions.active(METHOD) == job.base


def test_each_starter_shows_its_card(admin):
    admin.get("/admin/detection/modelversion/")
    assert ModelVersion.objects.count() > 1
    for version in ModelVersion.objects.all():
        page = admin.get(f"/admin/detection/modelversion/{version.pk}/change/")
        assert page.context["scores"]
        assert version.card["limits"]


def test_unread_eeg_and_mere_paging_give_no_negatives(recording, member, cohort):
    member.label(recording, 3.0)
    member.tell(recording, "paged/", onset=0, duration=20)
    member.tell(recording, "read/", onset=0, duration=20, kind="seizure")
    (item,) = snapshots.collect("spikes", [cohort])
    assert (len(item.marks), item.read) == (1, [])


def test_a_seizure_is_no_negative_for_spikes(recording, member, cohort):
    member.label(recording, 5, "seizure", duration=10)
    member.tell(recording, "read/", onset=0, duration=20, kind="spike")
    assert snapshots.collect("spikes", [cohort])[0].read == [(0, 5), (15, 20)]


def test_a_proposal_relabelled_as_an_artifact_is_a_hard_negative(recording, member, cohort):
    run = recording.runs.first()
    proposal = Proposal.objects.create(run=run, onset=3, duration=0, kind="spike", score=1)
    member.label(recording, 2.5, "artifact", duration=1, proposal=proposal.pk)
    (mark,) = snapshots.collect("spikes", [cohort])[0].marks
    assert (mark.onset, mark.rejected) == (3, True)


def test_a_models_agreement_is_said_to_flatter_it_on_those_it_learned_from(job, admin):
    for side, flatters in (("trained_on", True), ("held_out", False)):
        recording = Recording.objects.get(patient__pseudonym=job.comparison[side][0])
        admin.tell(recording, "runs/", method=METHOD, model=job.candidate.number)
        recording.runs.exclude(version=job.candidate).delete()
        work("analysis")
        (pair,) = admin.fetch(recording, "agreement/", others="true")
        assert ("flatters" in pair["caution"]) == flatters


def test_one_file_under_two_codes_is_one_patient(recording, member, cohort):
    own = member.upload(simulated(1)[0], patient="P2")
    for one in (recording, own, member.upload(patient="P2")):
        member.label(one, 3.0)
    items = snapshots.collect("spikes", [cohort])
    assert [item.patient for item in items] == [recording.patient.pseudonym] * 3


def test_an_admins_adjudication_replaces_a_soft_label(recording, member, colleague, admin, cohort):
    label = member.label(recording, 3.0)
    colleague.label(recording, 3.02, rejected=True)
    assert [mark.support for mark in snapshots.collect("spikes", [cohort])[0].marks] == [0.5]
    assert member.edit(recording, label, adjudicated=True).status_code == 403
    admin.label(recording, 3.0, adjudicated=True)
    assert [mark.support for mark in snapshots.collect("spikes", [cohort])[0].marks] == [1]


def test_a_part_of_the_labels_leaves_no_unlabelled_event_in_its_read_spans():
    marks = [Mark(onset, 0, "spike") for onset in (10, 20, 30, 40)]
    (part,) = snapshots.first_part([snapshots.Item(1, "A", marks, [(0, 60)], [])], 0.5)
    assert part.marks == marks[:2]
    assert 20 < part.read[0][1] < 30


def test_a_recording_that_the_method_cannot_work_on_is_left_out(member, cohort):
    member.label(member.upload(edf(noise(names=["ECG"])), analyse=True), 3.0)
    assert snapshots.collect("spikes", [cohort]) == []


@pytest.mark.parametrize("method", [name for name in METHODS if name != "wavelet-lr"])
def test_a_labelled_recording_without_the_methods_channels_is_left_out(member, cohort, method):
    fit, unfit = member.upload(night(1, 120)[0]), member.upload(edf({"ECG": noise()["F7"]}))
    for recording in (fit, unfit):
        member.label(recording, 0.0, get_method(method).kind, duration=20)
    assert [item.recording for item in snapshots.collect(method, [cohort])] == [fit.pk]
