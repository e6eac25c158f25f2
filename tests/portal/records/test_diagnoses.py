import zipfile

import pytest

from annotations.models import CohortExport
from portal.eeg.diagnoses import diagnosis_in, stated_in
from portal.records.diagnosing import take_from_row
from tests.cast import work


def address(recording):
    return f"/api/v1/patients/{recording.patient_id}/diagnosis/"


def put(person, recording, **data):
    return person.put(address(recording), data, format="json")


def test_each_setting_is_logged_and_a_stale_one_refused(recording, member, colleague):
    put(member, recording, diagnosis="control", was="")
    assert put(colleague, recording, diagnosis="epilepsy", was="").status_code == 409
    assert put(colleague, recording, diagnosis="gout").status_code == 400
    log = put(colleague, recording, diagnosis="epilepsy", was="control").json()["log"]
    told = [(entry["user"], entry["diagnosis"]) for entry in log]
    assert told == [("colleague", "epilepsy"), ("member", "control")]
    assert member.get("/api/v1/patients/").json()["results"][0]["diagnosis"] == "epilepsy"


def test_a_blind_reader_neither_sees_nor_sets_it(recording, member, admin):
    put(admin, recording, diagnosis="epilepsy")
    admin.assign(recording, member, blind_to_readers=True)
    assert member.get(address(recording)).status_code == 403
    assert put(member, recording, diagnosis="control").status_code == 403
    assert member.get("/api/v1/patients/").json()["results"][0]["diagnosis"] is None


def test_an_import_never_overrules_a_physician(recording, member):
    row = {"group": "Epilepsy", "recorded": "2020-05-27", "site": "North"}
    assert take_from_row(recording, row) is None
    put(member, recording, diagnosis="control")
    assert "was not taken" in take_from_row(recording, row | {"site": "South"})
    recording.refresh_from_db()
    assert (recording.patient.diagnosis, recording.site) == ("control", "North")
    assert str(recording.recorded_on) == "2020-05-27"


@pytest.mark.parametrize(
    ("group", "diagnosis"),
    [("Post-stroke epilepsy", "epilepsy"), ("non_epileptic", "control"), ("stroke", ""), ("1", "")],
)
def test_only_plain_words_are_taken_for_a_diagnosis(group, diagnosis):
    assert diagnosis_in({"group": group}) == diagnosis


def test_an_ambiguous_date_is_not_guessed():
    assert stated_in({"recorded": "03/04/2020", "device": "X"}) == {"device": "X"}


def test_a_cohorts_export_gives_it_as_the_group(recording, member, cohort):
    put(member, recording, diagnosis="epilepsy")
    exports = f"/api/v1/cohorts/{cohort.pk}/exports/"
    member.post(exports)
    work("files", "training")
    with zipfile.ZipFile(CohortExport.objects.get().path) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("participants.tsv"))
        assert archive.read(name).split()[1::2] == [b"group", b"epilepsy"]
