"""The admin's status page."""

import shutil
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import admin, messages
from django.db import connection
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from portal.accounts import audit, chain
from portal.accounts.models import Action
from portal.operations import checks
from portal.operations.models import Backup, Erasure, Worker
from portal.records import jobs
from portal.records.jobs import Job, JobStatus

LISTED = 30
STALE_BACKUP, LOW_SHARE = timedelta(days=2), 0.1


def status(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        _act(request)
        return redirect("status")
    disk, backup = shutil.disk_usage(settings.HOME), Backup.objects.first()
    failed = [kind.failures() for kind in jobs.kinds()]
    context = {
        "title": "Status",
        "faults": checks.faults().values(),
        "anchored": chain.is_anchored(),
        "queues": [_queue(name) for name in jobs.QUEUES],
        "running": _listed(_with(JobStatus.RUNNING), "pk"),
        "waiting": _listed(_with(JobStatus.QUEUED), "pk"),
        "failed": _listed(failed, "-pk"),
        "failures": sum(rows.count() for rows in failed),
        "disk": disk._asdict() | {"low": disk.free < LOW_SHARE * disk.total},
        "database": {"name": connection.display_name, "size": _database_size()},
        "redis": bool(settings.REDIS_URL),
        "backup": backup,
        "stale": backup and backup.finished < timezone.now() - STALE_BACKUP,
    }
    return render(request, "operations/status.html", admin.site.each_context(request) | context)


def _with(status: JobStatus, queue: str | None = None) -> list[QuerySet[Any]]:
    return [kind._default_manager.filter(status=status) for kind in jobs.kinds(queue)]


def _queue(name: str) -> dict[str, Any]:
    return {
        "name": name,
        "waiting": sum(rows.count() for rows in _with(JobStatus.QUEUED, name)),
        "running": sum(rows.count() for rows in _with(JobStatus.RUNNING, name)),
        "next": jobs.due(name),
        "workers": Worker.objects.filter(queue=name),
    }


def _listed(tables: list[QuerySet[Any]], order: str) -> list[dict[str, Any]]:
    found = [job for rows in tables for job in rows.order_by(order)[:LISTED]]
    found.sort(key=lambda job: job.created, reverse=order.startswith("-"))
    return [
        {"job": job, "key": f"{job._meta.label_lower}:{job.pk}", "fixed": isinstance(job, Erasure)}
        for job in found[:LISTED]
    ]


def _find(key: str) -> Job | None:
    label, _, pk = key.partition(":")
    kind = next((kind for kind in jobs.kinds() if kind._meta.label_lower == label), None)
    if kind and pk.isascii() and pk.isdecimal() and len(pk) < 19:
        return kind._default_manager.filter(pk=pk).first()
    return None


def _act(request: HttpRequest) -> None:
    verb = "retry" if "retry" in request.POST else "cancel"
    job = _find(request.POST.get(verb, ""))
    if job and (job.retry() if verb == "retry" else not isinstance(job, Erasure) and job.cancel()):
        audit.record(Action.CHANGE, f"{verb} {job._meta.model_name} {job.pk}")
        messages.success(
            request, f"{job} {'is queued again' if verb == 'retry' else 'is cancelled'}."
        )
    else:
        messages.warning(request, "Nothing was changed: that job has moved on, or is gone.")


def _database_size() -> int:
    query = {
        "sqlite": "SELECT page_count * page_size FROM pragma_page_count(), pragma_page_size()",
        "postgresql": "SELECT pg_database_size(current_database())",
    }
    with connection.cursor() as cursor:
        cursor.execute(query[connection.vendor])
        return int(cursor.fetchone()[0])
