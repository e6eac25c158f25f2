import errno
from unittest.mock import Mock

import pytest
from django.db import OperationalError
from django.utils import timezone

from portal.records import importer, jobs
from portal.records.models import Import
from tests.cast import work
from tests.support import edf


def abandon(attempts, age=jobs.PRESUMED_DEAD * 2):
    Import.objects.update(
        status="running", attempts=attempts, deaths=attempts - 1, heartbeat=timezone.now() - age
    )


def test_a_worker_is_woken_only_once_the_job_is_committed(
    member, monkeypatch, django_capture_on_commit_callbacks
):
    woken = []
    monkeypatch.setattr(jobs, "wake", woken.append)
    with django_capture_on_commit_callbacks(execute=True):
        member.send({"rest.edf": edf()})
        assert woken == []
    assert woken == ["files"]


def test_only_one_worker_gets_a_job(member):
    member.send({"rest.edf": edf()})
    one, other = Import.objects.get(), Import.objects.get()
    assert (one.run(), other.run()) == (True, False)


def test_a_job_whose_worker_died_is_done_by_another(member):
    member.send({"rest.edf": edf()})
    abandon(1, age=jobs.HEARTBEAT)
    jobs.recover()
    assert Import.objects.get().status == "running"
    abandon(1)
    jobs.recover()
    work("files")
    assert Import.objects.values_list("status", "attempts").get() == ("done", 2)


def test_a_job_that_keeps_killing_workers_fails(member):
    member.send({"rest.edf": edf()})
    abandon(jobs.MAX_ATTEMPTS)
    jobs.recover()
    recording = Import.objects.get().recording
    assert (recording.status, recording.error) == ("failed", "the worker stopped 5 times during it")


def test_a_crash_names_its_cause_and_the_same_upload_tries_again(member, monkeypatch):
    def broken(*args):
        raise OSError(errno.EIO, "Input/output error")

    with monkeypatch.context() as patch:
        patch.setattr(importer, "import_recording", broken)
        recording = member.upload()
    assert (recording.status, recording.error) == ("failed", "Input/output error")
    member.send({"rest.edf": edf()})
    work("files")
    assert member.fetch(recording)["status"] == "analysing"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (OSError(errno.ENOSPC, "No space"), "the disk is full"),
        (OperationalError("gone"), "the database does not answer"),
    ],
)
def test_a_job_waits_for_a_fault_to_pass_however_often_it_meets_it(
    member, monkeypatch, fault, cause
):
    with monkeypatch.context() as patch:
        patch.setattr(importer, "import_recording", Mock(side_effect=fault))
        recording = member.upload()
        assert (recording.status, recording.error) == ("importing", f"Waiting, as {cause}.")
        for _ in range(2 * jobs.MAX_ATTEMPTS):
            Import.objects.update(not_before=timezone.now())
            work("files")
    work("files")
    assert Import.objects.get().status == "queued"
    Import.objects.update(not_before=timezone.now())
    work("files")
    assert (member.fetch(recording)["status"], member.fetch(recording)["error"]) == (
        "analysing",
        "",
    )


def test_a_job_that_finishes_as_it_is_presumed_dead_stays_finished(member):
    member.send({"rest.edf": edf()})
    work("files")
    stale = Import.objects.get()
    stale.revive()
    assert Import.objects.get().status == "done"


def test_a_cancelled_job_stops_at_its_next_report(member, monkeypatch):
    reached = []

    def slow(recording, report):
        assert Import.objects.get().cancel()
        report(0.5)
        reached.append("the end")

    monkeypatch.setattr(importer, "import_signals", slow)
    recording = member.upload()
    assert (recording.status, recording.error, reached) == ("failed", "an admin cancelled it", [])
