import logging
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.db import IntegrityError, OperationalError
from django.utils import timezone

from detection import chunking
from detection.models import Run
from portal.logs import DiscreetFormatter
from portal.operations import checks
from portal.operations.models import Worker
from portal.records import importer, jobs
from portal.records.models import Import
from tests.cast import work
from tests.support import edf

PAGE = "/admin/status/"
LONG_AGO = timezone.now() - timedelta(hours=1)


@pytest.fixture
def workers(home):
    for queue in jobs.QUEUES:
        Worker.objects.create(name=queue, queue=queue, seen=timezone.now() + timedelta(hours=1))


def failing(client, **query):
    answer = client.get("/healthz", query)
    assert answer.status_code == (503 if "failing" in answer.json() else 200)
    return answer.json().get("failing", {})


def test_healthz_names_a_queue_without_a_live_worker(workers, client):
    assert client.get("/healthz").json() == {"status": "ok"}
    Worker.objects.filter(queue="analysis").update(seen=LONG_AGO)
    assert failing(client) == {"workers": "no worker runs for analysis"}
    assert failing(client, only="web") == {}


def test_healthz_tells_a_hung_worker_from_a_busy_one(workers, member):
    member.send({"one.edf": edf()}, patient="P1")
    member.send({"two.edf": edf()}, patient="P2")
    Worker.objects.update(started=LONG_AGO)
    Import.objects.update(created=LONG_AGO)
    assert failing(member) == {"workers": "no worker takes the jobs for files"}
    Import.objects.filter(recording__name="one.edf").update(
        status="running", heartbeat=timezone.now()
    )
    assert failing(member) == {}


def test_healthz_names_a_full_or_missing_data_folder(workers, client, home, monkeypatch):
    (home / "tmp").rmdir()
    assert "cannot be written" in failing(client, only="web")["storage"]
    monkeypatch.setattr(checks.shutil, "disk_usage", lambda path: Mock(free=0))
    assert failing(client) == {"storage": "the disk is full"}


def test_a_failed_import_is_listed_and_can_be_retried(member, admin, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(importer, "import_recording", Mock(side_effect=ZeroDivisionError))
        recording = member.upload()
    key = f"records.import:{Import.objects.get().pk}"
    page = admin.get(PAGE).text
    assert "Internal error (ZeroDivisionError)" in page
    assert f'name="retry" value="{key}"' in page
    assert "is queued again" in admin.post(PAGE, {"retry": key}, follow=True).text
    assert member.fetch(recording)["status"] == "importing"
    assert "Nothing was changed" in admin.post(PAGE, {"retry": key}, follow=True).text
    work("files")
    assert member.fetch(recording)["status"] == "analysing"
    assert "ZeroDivisionError" not in admin.get(PAGE).text


def test_a_cancelled_analysis_reads_as_failed_until_it_is_retried(
    member, admin, recording, monkeypatch
):
    monkeypatch.setattr(chunking, "analyse", Mock())
    key = f"detection.run:{Run.objects.get(version__method='spikes').pk}"
    admin.post(PAGE, {"cancel": key})
    work("analysis")
    shown = member.fetch(recording)
    assert (shown["status"], shown["error"]) == (
        "failed",
        "spikes did not finish: an admin cancelled it.",
    )
    admin.post(PAGE, {"retry": key})
    assert member.fetch(recording)["status"] == "analysing"
    work("analysis")
    assert (member.fetch(recording)["status"], member.fetch(recording)["error"]) == ("ready", "")


def test_a_failure_that_a_later_job_replaced_is_not_offered_again(member, admin, recording):
    run = Run.objects.get(version__method="spikes")
    run.cancel()
    assert member.tell(recording, "runs/", methods=["spikes"]).status_code == 202
    assert 'name="retry"' not in admin.get(PAGE).text
    assert not run.retry()


def test_a_page_says_that_the_database_is_away_without_asking_it(member, monkeypatch):
    member.raise_request_exception = False
    monkeypatch.setattr("portal.records.views.Paginator", Mock(side_effect=OperationalError))
    page = member.get("/")
    assert (page.status_code, "The database does not answer" in page.text) == (503, True)


def test_the_log_of_a_crash_says_where_and_names_nobody(member, monkeypatch, caplog):
    name = "Example-Surname"

    def crash(path, *args):
        try:
            raise IntegrityError(f"Key (code)=({name}) already exists")
        except IntegrityError as error:
            raise PermissionError(13, "Permission denied", str(path)) from error

    monkeypatch.setattr(importer, "import_recording", crash)
    member.upload(name=f"{name}.edf", patient=name)
    (record,) = (record for record in caplog.records if record.levelno == logging.ERROR)
    text = DiscreetFormatter().format(record)
    assert name not in text
    for telling in ("in crash", "IntegrityError", "PermissionError: Permission denied"):
        assert telling in text
