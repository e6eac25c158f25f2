from datetime import date

import pytest
from django.contrib import admin as django_admin

from portal.accounts.models import User
from portal.records.models import Patient, Recording
from tests.cast import url
from tests.support import edf, named, noise

MARKUP = "<img src=x onerror=alert(1)>"


def test_the_worklist_searches_and_filters(member):
    member.upload(name="sleep.edf", patient="A-17", analyse=True)
    member.upload(edf(noise(1)), name="wake.edf", patient="B-20")

    def listed(**query):
        return [one.name for one in member.get("/", query).context["recordings"]]

    assert listed() == ["wake.edf", "sleep.edf"]
    assert listed(search="a-17") == listed(status="ready") == ["sleep.edf"]
    assert listed(search="wake b-2") == ["wake.edf"]
    assert listed(search="%") == listed(cohort="Elsewhere") == []


def test_the_worklist_shows_how_far_the_reader_has_come(recording, member, colleague):
    member.tell(recording, "paged/", onset=0, duration=10)
    assert "50% paged" in member.get("/").text
    member.tell(recording, "sign-off/", kind="spike")
    assert "Spike 50% ✓" in member.get("/").text
    assert "Unread" in colleague.get("/").text


def test_users_text_stays_text_on_every_page(member, cohort):
    recording = member.upload(name=f"{MARKUP}.edf", patient=MARKUP)
    review = recording.get_absolute_url()
    patient = recording.patient.get_absolute_url()
    for page in ("/", review, f"{review}corrections/", patient, cohort.get_absolute_url()):
        text = member.get(page).text
        assert "&lt;img" in text
        assert MARKUP not in text


def test_a_refused_download_is_a_page_in_a_browser_and_json_for_a_program(recording, member):
    address, opened = url(recording, "export/"), {"Sec-Fetch-Mode": "navigate"}
    for query, cause in (({"start": 99}, "99"), ({"type": "<b>"}, "type: &quot;&lt;b&gt;")):
        query = {"type": "recording"} | query
        page = member.get(address, query, headers=opened)
        assert (page.status_code, page["Content-Type"]) == (400, "text/html; charset=utf-8")
        assert cause in page.text
        assert member.get(address, query).json()
    assert member.get(address, {"type": "recording"}, headers=opened).streaming


def test_every_admin_page_opens(recording, admin):
    for model, pages in django_admin.site._registry.items():
        address = f"/admin/{model._meta.app_label}/{model._meta.model_name}/"
        listing = admin.get(address)
        assert listing.status_code == 200, address
        adding = 200 if pages.has_add_permission(listing.wsgi_request) else 403
        assert admin.get(f"{address}add/").status_code == adding, address
        for row in model._default_manager.all()[:1]:
            assert admin.get(f"{address}{row.pk}/change/").status_code == 200, address


def test_an_admin_adds_a_user_whose_role_gives_the_rights(admin):
    password = "seven-long-pages"
    fields = {"username": "new", "role": "admin", "password1": password, "password2": password}
    admin.post("/admin/accounts/user/add/", fields)
    user = User.objects.get(username="new")
    assert user.is_staff
    assert user.check_password(password)


def test_an_admin_removes_a_recording_with_its_labels_and_files(
    recording, member, admin, home, django_capture_on_commit_callbacks
):
    member.label(recording, 1.0)
    with django_capture_on_commit_callbacks(execute=True):
        admin.post(f"/admin/records/recording/{recording.pk}/delete/", {"post": "yes"})
    assert not Recording.objects.exists()
    assert not [path for name in ("originals", "signals") for path in home.glob(f"{name}/*/*")]


@pytest.fixture
def send_list(member, cohort):
    def send(text, **fields):
        data = {"file": named("list.csv", text.encode()), **fields}
        return member.post(f"/api/v1/cohorts/{cohort.pk}/patient-list/", data).json()

    return send


def test_a_patient_list_is_previewed_before_it_changes_anything(send_list, cohort):
    cohort.patients.create(code="007", sex="M", notes="kept")
    cohort.patients.create(code="009", sex="F")
    text = "code;sex;notes\n007;F;\n008;M;new\n009;F;\n"
    preview = send_list(text)["patients"]
    assert [one["action"] for one in preview] == ["update", "add", "keep"]
    assert preview[0]["changes"] == [{"field": "sex", "old": "M", "new": "F"}]
    assert Patient.objects.count() == 2
    send_list(text, apply=True)
    stored = Patient.objects.values_list("code", "sex", "notes")
    assert list(stored) == [("007", "F", "kept"), ("008", "M", "new"), ("009", "F", "")]


def test_an_ambiguous_date_is_asked_about(send_list):
    text = "code,date of birth\nA,01/02/1980\n"
    assert "01/02/1980" in send_list(text, apply=True)["question"]
    assert not Patient.objects.exists()
    send_list(text, apply=True, date_order="dmy")
    assert Patient.objects.get().birth_date == date(1980, 2, 1)


def test_a_value_too_long_for_the_database_is_named(send_list):
    assert "patient A, name" in send_list(f"code,name\nA,{'x' * 201}\n")["detail"]


def test_a_longer_worklist_takes_no_more_queries(member, recording, django_assert_max_num_queries):
    for number in range(20):
        recording.patient.recordings.create(name=f"{number}.edf", status="ready", duration_s=20)
    member.get("/")
    with django_assert_max_num_queries(8):
        assert member.get("/").text.count("data-recording") == 21
