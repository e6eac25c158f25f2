import pytest
from django.apps import apps
from django.contrib.admin.models import LogEntry

from detection import versions
from detection.models import ModelVersion, Retraining
from portal.accounts import chain
from portal.accounts.models import AuditEntry
from portal.operations.erasing import erase
from portal.records import importer, originals
from portal.records.models import Cohort, Patient, Recording
from tests.cast import work
from tests.detection.test_retraining import add_patient, retrain, switch
from tests.routes import make_rows
from tests.support import edf, simulated

CODE = "Example-Surname"


def everything_stored():
    return repr([list(model._base_manager.values_list()) for model in apps.get_models()])


def page_of(patient):
    return f"/admin/records/patient/{patient.pk}/delete/"


def test_nothing_of_the_patient_is_left_but_the_account_of_it(member, admin, home):
    recording = member.upload(simulated(1)[0], f"{CODE}.edf", analyse=True, patient=CODE)
    patient, namesake = recording.patient, member.upload(patient=CODE.lower())
    make_rows(member, recording)
    Retraining.objects.all().delete()
    member.label(recording, 3.0, comment=f"As {CODE} said")
    recording.stream.spool.lock(1).close()
    LogEntry.objects.log_actions(admin.user.pk, [patient, recording], 2)
    (home / "upgrades" / "earlier").mkdir(parents=True)
    originals.link(recording.originals.get().path, home / "tmp" / "killed" / recording.name)
    assert CODE in namesake.warnings[-1]

    assert "Nothing was erased" in admin.post(page_of(patient), {"code": "other"}).text
    admin.post(page_of(patient), {"code": CODE})
    work("files")

    assert CODE not in everything_stored()
    assert list(Recording.objects.all()) == [namesake]
    left = {path.parent for path in home.glob("*/**/*") if path.is_file()}
    theirs = {namesake.originals.get().path.parent, namesake.stores / namesake.store}
    assert left == {*theirs, home / "models", home / "uploads"}
    assert not (home / "upgrades").exists()
    entries = AuditEntry.objects.filter(patient=patient.pseudonym)
    assert entries.values_list("action", "user").first() == ("erasure", "admin")
    assert entries.filter(action="upload", user="member").exists()
    assert f"{patient.pseudonym} (erased)" in admin.get("/admin/accounts/auditentry/").text
    assert list(chain.faults()) == []


def test_a_killed_workers_link_to_their_file_goes_though_the_file_goes_first(
    recording, home, django_capture_on_commit_callbacks
):
    original, link = recording.originals.get().path, home / "tmp" / "killed" / recording.name
    originals.link(original, link)
    with django_capture_on_commit_callbacks(execute=True):
        erase(recording.patient)
    assert (original.exists(), link.exists()) == (False, False)


def test_an_export_of_the_cohort_that_they_left_goes_too(recording, cohort, member, home):
    member.post(f"/api/v1/cohorts/{cohort.pk}/exports/")
    work()
    (export,) = home.glob("exports/*.zip")
    Patient.objects.update(cohort=Cohort.named("Other"))
    erase(Patient.objects.get())
    work("files")
    assert not export.exists()


def test_a_file_that_another_patient_has_too_stays_theirs(member, admin):
    first, twin = member.upload(patient="P1"), member.upload(patient="P2")
    assert "P2 of Ward</a> has one of the same files" in admin.get(page_of(first.patient)).text
    erase(first.patient)
    work("files")
    assert twin.originals.get().path.read_bytes() == edf()
    assert member.fetch(twin)["warnings"] == []


def test_an_import_that_was_running_leaves_no_signals(member, home, monkeypatch):
    def erase_first(recording, *args):
        erase(Patient.objects.get())
        raise Recording.DoesNotExist

    monkeypatch.setattr(importer, "_adopt", erase_first)
    member.send({"rest.edf": edf()})
    Recording.objects.get().imports.get().run()
    assert not list(home.glob("signals/*/*"))


@pytest.mark.parametrize("side", ["trained_on", "held_out"])
def test_models_that_learned_from_them_are_flagged_with_their_offspring(
    member, admin, cohort, side
):
    for seed in range(1, 6):
        add_patient(member, seed)
    retrain(admin, cohort)
    job = Retraining.objects.get()
    switch(admin, job.candidate, "promote")
    logged = AuditEntry.objects.filter(user="admin").values_list("action", "detail")
    assert ("retraining", f"retraining {job.pk} of apen-lls v1") in logged
    assert ("promotion", "Promoted apen-lls v2") in logged
    patient = Patient.objects.get(pseudonym=job.comparison[side][0])
    erase(patient)

    job = Retraining.objects.get()
    items = {item["patient"]: item["marks"] for item in job.snapshot.content["items"]}
    assert [name for name, marks in items.items() if not marks] == [patient.pseudonym]
    assert patient.pseudonym not in str(job.comparison["differences"])
    assert admin.get(f"/admin/detection/retraining/{job.pk}/change/").status_code == 200
    flagged = ModelVersion.objects.filter(learned_from_erased=True)
    if side == "held_out":
        assert not flagged
        return
    assert list(flagged) == [job.candidate]
    assert "Trained on an erased patient" in admin.get("/admin/detection/modelversion/").text
    model = job.candidate.load()
    model.card["seed"] += 1
    assert versions.store(model).learned_from_erased


def test_a_label_that_an_erasure_overtakes_gets_404(member, recording, monkeypatch):
    lock = Recording.lock
    monkeypatch.setattr(Recording, "lock", lambda self: (erase(self.patient), lock(self)))
    answer = member.tell(recording, "labels/", onset=1, kind="spike")
    assert (answer.status_code, answer.json()) == (404, {"detail": "It was deleted meanwhile."})
