import pytest
from django.core.management import call_command

from detection import versions
from detection.models import ModelVersion, Retraining
from detection.models.choices import choose_methods
from detection.stroke.models import Study
from portal.records.models import Recording
from tests.cast import url, work
from tests.detection.methods.wavelet.planted import as_edf, write_folder

METHOD = "wavelet-lr"
MODELS, RETRAIN = "/admin/detection/modelversion/", "/admin/detection/retraining/add/"
STUDIES = "/admin/stroke/study/"


@pytest.fixture
def diagnosed(cohort, tmp_path, monkeypatch):
    monkeypatch.setattr("annotations.management.commands.import_folder.migrate", lambda: None)
    choose_methods(cohort, [])
    call_command("import_folder", write_folder(tmp_path / "people", 12), cohort=cohort.name)
    return cohort


def retrain(admin, cohort):
    response = admin.post(RETRAIN, {"method": METHOD, "cohorts": [cohort.pk]})
    work("training")
    job = Retraining.objects.first()
    assert job.status == "done", job.error
    return job, admin.get(response.url).text


def study(admin, cohort, **choices):
    fields = {"cohorts": [cohort.pk], "groups": ["vote"], "split": "patient"} | choices
    response = admin.post(f"{STUDIES}add/", fields)
    work("training")
    return Study.objects.first(), admin.get(response.url).text


def test_without_a_model_every_page_says_how_to_train_one(recording, member, admin, cohort):
    chosen = {"name": cohort.name, "methods": [METHOD]}
    answers = [
        member.fetch(recording, "verdict/")["no_model"],
        member.tell(recording, "runs/", method=METHOD).json()["detail"],
        admin.get(MODELS).text,
        admin.post(f"/admin/records/cohort/{cohort.pk}/change/", chosen).text,
    ]
    assert all("train one under Admin › Retrain" in answer for answer in answers)
    asked = {"method": METHOD, "cohorts": [cohort.pk], "groups": ["vote"], "split": "patient"}
    for page in (RETRAIN, f"{STUDIES}add/"):
        assert "needs 4 with epilepsy and 4 controls, and has 0" in admin.post(page, asked).text
    alone = {"method": METHOD, "patient": recording.patient_id}
    assert "cannot be tuned to one" in admin.post(RETRAIN, alone).text


def test_from_diagnoses_to_a_promoted_model_its_verdict_and_back(diagnosed, member, admin):
    job, page = retrain(admin, diagnosed)
    assert job.base is None
    assert "Weighted F1" in page
    assert "date alone predicts" in page
    assert job.learning_curve.points[-1]["labels"] == len(job.comparison["trained_on"]) == 8
    new = member.upload(as_edf(13), patient="New")
    assert member.tell(new, "runs/", method=METHOD, model=1).status_code == 400

    promote = f"{MODELS}{job.candidate.pk}/promote/"
    assert "date alone predicts" in admin.post(promote).text
    admin.post(promote, {"anyway": ""})
    assert member.tell(new, "runs/", method=METHOD, model=1).status_code == 202
    work("analysis")
    vote = member.fetch(new, "verdict/")["vote"]
    assert (vote["epilepsy"], vote["cautions"]) == (True, [])
    suspect = max(vote["epochs"], key=lambda epoch: epoch["score"])["proposal"]
    panels = member.fetch(new, f"proposals/{suspect}/explanation/")["panels"]
    assert [sum(key in panel for panel in panels) for key in ("curves", "rows", "names")] == [
        1,
        6,
        5,
    ]

    assert member.fetch(new, "proposals/") == []
    assert member.fetch(new, "proposals/", kind="verdict")[0]["score"] == vote["score"]
    assert member.tell(new, "labels/", onset=0, duration=8, kind="verdict").status_code == 400
    assert member.fetch(new, "agreement/", models=True) == []
    assert "wavelet-lr v1" in member.get(f"/recordings/{new.pk}/report/").text

    second, page = retrain(admin, diagnosed)
    assert second.comparison["held_out"] == job.comparison["held_out"]
    assert second.comparison["base"]["f1"] == job.comparison["candidate"]["f1"]
    assert "Active: v1" in page

    choose_methods(diagnosed, [METHOD])
    admin.post(f"{MODELS}{job.candidate.pk}/roll-back/")
    assert versions.lacks_model(METHOD)
    assert member.fetch(new, "verdict/")["models"] == []
    assert member.upload(as_edf(14), patient="Later").status == "ready"


def test_a_studys_row_becomes_the_version_that_was_scored(diagnosed, admin):
    job, page = study(admin, diagnosed)
    assert "date alone predicts" in page
    assert len(admin.get(f"{STUDIES}{job.pk}/csv/").getvalue().splitlines()) == 7
    job.perform()
    row = job.rows.get(title="24 s")
    assert "Study" in admin.post(f"{STUDIES}rows/{row.pk}/keep/", follow=True).text
    assert versions.lacks_model(METHOD)

    given = row.scores["verdicts"][0]
    tested = Recording.objects.get(patient__pseudonym=given["patient"])
    taught = Recording.objects.get(
        patient__pseudonym=ModelVersion.objects.get().card["patients"][0]
    )
    for recording in (tested, taught):
        admin.tell(recording, "runs/", method=METHOD, model=1)
    work("analysis")
    assert admin.fetch(tested, "verdict/")["vote"]["score"] == pytest.approx(given["score"])
    assert "trained on this patient" in admin.fetch(taught, "verdict/")["vote"]["cautions"][0]

    control, page = study(admin, diagnosed, shuffled="on")
    assert "were shuffled" in page
    kept = admin.post(f"{STUDIES}rows/{control.rows.first().pk}/keep/", follow=True)
    assert "No version was made" in kept.text

    failed, page = study(admin, diagnosed, split="date")
    assert failed.status == "refused"
    assert "This split leaves" in page
    assert "date alone predicts" in page


def test_a_reader_blind_to_the_detectors_gets_no_verdict(recording, member, admin):
    admin.assign(recording, member, blind_to_detectors=True)
    for address in (url(recording, "verdict/"), f"/recordings/{recording.pk}/verdict/"):
        assert member.get(address).status_code == 403
