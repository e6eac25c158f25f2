"""Users' text stays text: in every page and header here, and in what scripts draw in Chromium."""

import csv
import io
import re
import zipfile

import pytest

from portal.eeg.labelfiles import LABEL_FORMATS
from portal.records.models import Cohort, Patient
from tests.cast import url
from tests.routes import address_of, make_rows, routes
from tests.support import MARKUP, marked_up_edf


@pytest.fixture
def ids(member):
    recording = member.upload(marked_up_edf(), f"{MARKUP}.edf", analyse=True, patient=MARKUP)
    Patient.objects.update(name=MARKUP, notes=MARKUP)
    member.label(recording, 2.0, channel=MARKUP, comment=MARKUP)
    member.label(recording, 4.0, "other", comment=f"={MARKUP}")
    member.read(recording)
    Cohort.objects.update(name=MARKUP, description=MARKUP)
    member.user.first_name = MARKUP
    member.user.save()
    recording.refresh_from_db()
    return make_rows(member, recording)


def test_no_page_or_header_holds_it_as_markup(ids, member, admin):
    escaped = 0
    for route in routes():
        person = admin if route.startswith("/admin/") else member
        response = person.get(address_of(route, ids), {"search": MARKUP, "q": MARKUP[:4]})
        plain = person.get(address_of(route, ids))
        for answer in (response, plain):
            assert "<u" not in str(answer.headers), route
            assert answer["X-Content-Type-Options"] == "nosniff", route
            assert "script-src 'self'" in answer["Content-Security-Policy"], route
            assert not re.search("unsafe-(inline|eval)", answer["Content-Security-Policy"]), route
            if answer.get("Content-Type", "").startswith("text/html"):
                assert "<u id" not in answer.text, route
                escaped += "&lt;u id" in answer.text
    assert escaped > 40


def test_no_export_has_it_in_its_name_or_as_a_formula(ids, member):
    recording = Patient.objects.get().recordings.get()
    tables = []
    for kind in (*LABEL_FORMATS, "recording"):
        query = {"type": kind, "identified": True, "free_text": True}
        response = member.get(url(recording, "export/"), query)
        name = response["Content-Disposition"].removeprefix("attachment; filename=").strip('"')
        assert not set(name) & set("<>\"'&= ")
        tables += [(name, b"".join(response.streaming_content))]
    address = f"/api/v1/cohorts/{ids['cohorts']}/exports/"
    export = member.post(address, {"identified": True, "free_text": True}).json()["id"]
    recording.patient.cohort.exports.get(pk=export).run()
    content = b"".join(member.get(f"{address}{export}/").streaming_content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert not set("".join(archive.namelist())) & set("<>\"'&")
        tables += [(name, archive.read(name)) for name in archive.namelist()]
    cells = [
        cell
        for name, data in tables
        if name.endswith((".csv", ".tsv"))
        for row in csv.reader(io.StringIO(data.decode()), delimiter=",\t"[name.endswith("tsv")])
        for cell in row
    ]
    assert any("=<u id" in cell for cell in cells)
    assert not [cell for cell in cells if cell.startswith("=")]
