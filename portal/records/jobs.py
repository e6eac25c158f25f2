"""Work that a worker does. The row is the job; a queue message only says that there is some."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar

from django.apps import apps
from django.db import DatabaseError, connection, models, transaction
from django.utils import timezone

from portal.celery import app
from portal.eeg.errors import BadInput

logger = logging.getLogger(__name__)

# One worker each, so that a long analysis or training never holds up an upload.
QUEUES = ("files", "analysis", "training")
HEARTBEAT = timedelta(seconds=5)
PRESUMED_DEAD = timedelta(seconds=30)
MAX_ATTEMPTS = 5


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused", "Not possible"
    CRASHED = "crashed", "Failed"


UNFINISHED = (JobStatus.QUEUED, JobStatus.RUNNING)


class Job(models.Model):
    """`perform` may run again after a crash, so it must be safe to repeat."""

    queue: ClassVar[str]

    status = models.CharField(
        max_length=10, choices=JobStatus, default=JobStatus.QUEUED, db_index=True
    )
    progress = models.FloatField(default=0.0)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    heartbeat = models.DateTimeField(null=True)
    created = models.DateTimeField(auto_now_add=True)
    finished = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding:
            # If the queue is down, the job is still stored and `recover` will wake a worker.
            transaction.on_commit(lambda: wake(self.queue), robust=True)
        super().save(*args, **kwargs)

    def perform(self) -> None:
        """Do the work. BadInput refuses the job with its message; any other error is a crash."""
        raise NotImplementedError

    def announce(self) -> None:
        """Tell those who watch. Called in the transaction that changed status or progress."""

    def report(self, progress: float) -> None:
        if int(progress * 100) > int(self.progress * 100):
            self._change(progress=progress)

    def run(self) -> bool:
        """Perform the job. False if another worker has taken it."""
        if not self._claim():
            return False
        try:
            with self._beating():
                self.perform()
        except BadInput as error:
            self._finish(JobStatus.REFUSED, str(error))
        except Exception as error:
            logger.exception("%s %s crashed", type(self).__name__, self.pk)
            cause = error.strerror if isinstance(error, OSError) else None
            self._finish(JobStatus.CRASHED, cause or f"internal error ({type(error).__name__})")
        else:
            self._finish(JobStatus.DONE)
        return True

    def revive(self) -> None:
        """Queue again a job whose worker died, unless it keeps killing them."""
        if self.attempts < MAX_ATTEMPTS:
            self._change(status=JobStatus.QUEUED)
        else:
            self._finish(JobStatus.CRASHED, f"the worker stopped {self.attempts} times during it")

    def _row(self) -> models.QuerySet[Any]:
        """This job, as long as no other worker has taken it over."""
        return type(self)._default_manager.filter(pk=self.pk, attempts=self.attempts)

    def _claim(self) -> bool:
        waiting = self._row().filter(status=JobStatus.QUEUED)
        taken = waiting.update(
            status=JobStatus.RUNNING, attempts=self.attempts + 1, heartbeat=timezone.now()
        )
        if taken:
            self.attempts += 1
            self._change(status=JobStatus.RUNNING)
        return bool(taken)

    def _finish(self, status: JobStatus, error: str = "") -> None:
        self._change(status=status, error=error, progress=1.0, finished=timezone.now())

    @transaction.atomic
    def _change(self, **fields: Any) -> None:
        if self._row().update(**fields):
            for name, value in fields.items():
                setattr(self, name, value)
            self.announce()

    @contextmanager
    def _beating(self) -> Iterator[None]:
        stopped = threading.Event()

        def beat() -> None:
            while not stopped.wait(HEARTBEAT.total_seconds()):
                try:
                    self._row().update(heartbeat=timezone.now())
                except DatabaseError:
                    logger.warning("A job's heartbeat could not be stored")
                finally:
                    connection.close()

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()


def _jobs(queue: str, status: JobStatus) -> list[models.QuerySet[Any]]:
    return [
        model._default_manager.filter(status=status).order_by("pk")
        for model in apps.get_models()
        if issubclass(model, Job) and model.queue == queue
    ]


def work(queue: str) -> None:
    """Run a queue's jobs, oldest first, until none is waiting."""
    while heads := [job for jobs in _jobs(queue, JobStatus.QUEUED) for job in jobs[:1]]:
        min(heads, key=lambda job: job.created).run()


_work_task = app.task(work, name="sharpwave.work")


def wake(queue: str) -> None:
    _work_task.apply_async([queue], queue=queue)


def recover() -> None:
    """Pick up what a crash left: jobs without a heartbeat, and jobs whose message was lost."""
    for queue in QUEUES:
        for jobs in _jobs(queue, JobStatus.RUNNING):
            for job in jobs.filter(heartbeat__lt=timezone.now() - PRESUMED_DEAD):
                job.revive()
        if any(jobs.exists() for jobs in _jobs(queue, JobStatus.QUEUED)):
            wake(queue)
