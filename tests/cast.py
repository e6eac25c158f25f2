"""The people in the portal's tests: a member, a colleague, an outsider and an admin."""

import pytest
from rest_framework.test import APIClient

from tests.support import edf, named


class Person(APIClient):
    """A logged-in browser, with short cuts for the API."""

    def __init__(self, name, role="physician", cohort=None):
        from portal.accounts.models import User

        super().__init__()
        self.user = User.objects.create(username=name, role=role)
        self.user.cohorts.set([cohort] if cohort else [])
        self.force_login(self.user, "django.contrib.auth.backends.ModelBackend")

    def send(self, files, patient="P1", cohort="Ward", **fields):
        uploads = [named(name, content) for name, content in files.items()]
        data = {"cohort": cohort, "patient": patient, "file": uploads, **fields}
        return self.post("/api/v1/recordings/", data)

    def upload(self, content=None, name="rest.edf", analyse=False, **fields):
        """Upload one file and import it."""
        from portal.records.models import Recording

        response = self.send({name: content or edf()}, **fields)
        assert response.status_code == 201, response.content
        work("files", *["analysis"] * analyse)
        return Recording.objects.get(pk=response.json()["id"])

    def fetch(self, recording, route="", **query):
        response = self.get(url(recording, route), query)
        assert response.status_code == 200, response.content
        body = response.json()
        return body.get("results", body)

    def tell(self, recording, route, **data):
        return self.post(url(recording, route), data, format="json")

    def label(self, recording, onset, kind="spike", **fields):
        response = self.tell(recording, "labels/", onset=onset, kind=kind, **fields)
        assert response.status_code == 201, response.content
        return response.json()

    def decide(self, recording, proposal, **fields):
        same = {name: proposal[name] for name in ("onset", "duration", "kind", "channel")}
        return self.label(recording, **same | {"proposal": proposal["id"]} | fields)

    def read(self, recording, onset=0, duration=None, kind="spike"):
        duration = duration or recording.duration_s - onset
        response = self.tell(recording, "read/", onset=onset, duration=duration, kind=kind)
        assert response.status_code in (200, 201), response.content

    def assign(self, recording, reader, **terms):
        response = self.tell(recording, "assignments/", reader=reader.user.username, **terms)
        assert response.status_code == 200, response.content

    def edit(self, recording, label, **fields):
        data = {"revision": label["revision"], **fields}
        return self.patch(url(recording, f"labels/{label['id']}/"), data, format="json")


def url(recording, route=""):
    return f"/api/v1/recordings/{recording.pk}/{route}"


def work(*queues):
    """Do what the workers would."""
    from portal.records import jobs

    for queue in queues or jobs.QUEUES:
        jobs.work(queue)


@pytest.fixture
def home(db, settings, tmp_path):
    settings.HOME = tmp_path / "home"
    settings.FILE_UPLOAD_TEMP_DIR = settings.HOME / "tmp"
    settings.FILE_UPLOAD_TEMP_DIR.mkdir(parents=True)
    return settings.HOME


@pytest.fixture
def cohort(home):
    from portal.records.models import Cohort

    return Cohort.named("Ward")


@pytest.fixture
def member(cohort):
    return Person("member", cohort=cohort)


@pytest.fixture
def colleague(cohort):
    return Person("colleague", cohort=cohort)


@pytest.fixture
def outsider(cohort):
    return Person("outsider", cohort=type(cohort).named("Elsewhere"))


@pytest.fixture
def admin(cohort):
    return Person("admin", role="admin")


@pytest.fixture
def recording(member):
    """20 s of noise on three channels, imported but not analysed."""
    return member.upload()
