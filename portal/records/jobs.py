"""Work that a worker does. The row is the job; a queue message only says that there is some."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, ClassVar, Self

from django.apps import apps
from django.db import Error, connection, models, transaction
from django.db.models import Q
from django.utils import timezone

from portal.celery import app, broker
from portal.eeg.errors import BadInput
from portal.faults import fault_behind, log_failure
from portal.logs import summary

logger = logging.getLogger(__name__)

# One worker each, so that a long analysis or training never holds up an upload.
QUEUES = ("files", "analysis", "training")
HEARTBEAT = timedelta(seconds=5)
PRESUMED_DEAD = timedelta(seconds=30)
MAX_ATTEMPTS = 5
"""That end with the worker's death."""
PAUSE, MAX_PAUSES = timedelta(seconds=15), 1000
"""After a fault that may pass, a job is tried again for some four hours."""


class JobStatus(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    REFUSED = "refused", "Not possible"
    CRASHED = "crashed", "Failed"


UNFINISHED = (JobStatus.QUEUED, JobStatus.RUNNING)


class Lost(Exception):
    """The job was cancelled, removed, or given to another worker."""


class Job(models.Model):
    """`perform` may run again after a crash, so it must be safe to repeat."""

    queue: ClassVar[str]

    status = models.CharField(
        max_length=10, choices=JobStatus, default=JobStatus.QUEUED, db_index=True
    )
    progress = models.FloatField(default=0.0)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    deaths = models.PositiveSmallIntegerField(default=0, help_text="Of workers, during it.")
    heartbeat = models.DateTimeField(null=True)
    not_before = models.DateTimeField(null=True, help_text="While it waits for a fault to pass.")
    created = models.DateTimeField(auto_now_add=True)
    finished = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        new = self._state.adding
        super().save(*args, **kwargs)
        if new:
            self.call_workers()

    def perform(self) -> None:
        """Do the work. BadInput refuses the job with its message; any other error is a crash."""
        raise NotImplementedError

    def lock_subject(self) -> None:
        """Lock what `announce` changes. That comes before the job's row, or the two deadlock."""

    def announce(self) -> None:
        """Tell those who watch. Called in the transaction that changed status or progress."""

    @classmethod
    def failures(cls) -> models.QuerySet[Self]:
        """Those that crashed, and that nothing has replaced since."""
        return cls._default_manager.filter(status=JobStatus.CRASHED)

    @classmethod
    def in_need_of_help(cls) -> "Job | None":
        """A running job with parts that an idle worker could take."""
        return None

    def help(self, while_: Callable[[], bool]) -> None:
        """Take such parts, one at a time."""
        raise NotImplementedError

    def call_workers(self) -> None:
        transaction.on_commit(lambda: wake(self.queue))

    def report(self, progress: float) -> None:
        """Also where a job that is no longer this worker's stops."""
        if int(progress * 100) > int(self.progress * 100) and not self._change(progress=progress):
            raise Lost

    def run(self) -> bool:
        """Perform the job. False if another worker has taken it."""
        claim = {"attempts": self.attempts + 1, "heartbeat": timezone.now(), "not_before": None}
        if not self._change([JobStatus.QUEUED], status=JobStatus.RUNNING, error="", **claim):
            return False
        try:
            with self._beating():
                self.perform()
        except Exception as error:
            self._fail(error)
        else:
            self._finish(JobStatus.DONE)
        return True

    def revive(self) -> None:
        """Queue again a job whose worker died, unless it keeps killing them."""
        if (deaths := self.deaths + 1) < MAX_ATTEMPTS:
            self._change([JobStatus.RUNNING], status=JobStatus.QUEUED, deaths=deaths)
        else:
            self._finish(JobStatus.CRASHED, f"the worker stopped {deaths} times during it")

    def retry(self) -> bool:
        """Queue a failed job again. False if it is none."""
        if not self.failures().filter(pk=self.pk).exists():
            return False
        fresh = {"error": "", "progress": 0.0, "deaths": 0, "finished": None, "not_before": None}
        queued = self._change(
            [JobStatus.CRASHED], status=JobStatus.QUEUED, heartbeat=timezone.now(), **fresh
        )
        self.call_workers()
        return queued

    def cancel(self) -> bool:
        """Its worker stops at its next `report`. False if it has finished."""
        return self._finish(JobStatus.CRASHED, "an admin cancelled it")

    def _fail(self, error: Exception) -> None:
        if not connection.in_atomic_block and connection.errors_occurred:
            connection.close_if_unusable_or_obsolete()
        if not self._row().filter(status__in=UNFINISHED).exists():
            return  # Whatever went wrong followed from its being cancelled or removed.
        if (fault := fault_behind(error)) and self.attempts < MAX_PAUSES:
            logger.warning("%s %s waits, as %s", type(self).__name__, self.pk, fault.cause)
            later = timezone.now() + PAUSE
            self._change(status=JobStatus.QUEUED, not_before=later, error=fault.cause)
        elif isinstance(error, BadInput):
            self._finish(JobStatus.REFUSED, str(error))
        else:
            logger.error("%s %s crashed", type(self).__name__, self.pk, exc_info=error)
            cause = error.strerror if isinstance(error, OSError) else None
            self._finish(JobStatus.CRASHED, cause or f"internal error ({type(error).__name__})")

    def _row(self) -> models.QuerySet[Any]:
        """This job, as long as no other worker has taken it over."""
        return type(self)._default_manager.filter(pk=self.pk, attempts=self.attempts)

    def _finish(self, status: JobStatus, error: str = "") -> bool:
        return self._change(
            status=status, error=error.replace("\0", ""), progress=1.0, finished=timezone.now()
        )

    @transaction.atomic
    def _change(self, among: Sequence[JobStatus] = UNFINISHED, **fields: Any) -> bool:
        """Only if its status is still `among` these."""
        self.lock_subject()
        if not self._row().filter(status__in=among).update(**fields):
            return False
        for name, value in fields.items():
            setattr(self, name, value)
        self.announce()
        return True

    @contextmanager
    def _beating(self) -> Iterator[None]:
        stopped = threading.Event()

        def beat() -> None:
            while not stopped.wait(HEARTBEAT.total_seconds()):
                try:
                    self._row().update(heartbeat=timezone.now())
                except Error:
                    logger.warning("A job's heartbeat could not be stored")
                finally:
                    connection.close()

        threading.Thread(target=beat, daemon=True).start()
        try:
            yield
        finally:
            stopped.set()


def kinds(queue: str | None = None) -> list[type[Job]]:
    return [
        model
        for model in apps.get_models()
        if issubclass(model, Job) and queue in (None, model.queue)
    ]


def due(queue: str) -> Job | None:
    """The oldest job that a worker could start now."""
    waiting = Q(status=JobStatus.QUEUED) & ~Q(not_before__gt=timezone.now())
    heads = (kind._default_manager.filter(waiting).order_by("pk").first() for kind in kinds(queue))
    return min(filter(None, heads), key=lambda job: job.created, default=None)


def _in_need(queue: str) -> Job | None:
    return next(filter(None, (kind.in_need_of_help() for kind in kinds(queue))), None)


def work(queue: str) -> None:
    """Run a queue's jobs, oldest first, and then help with other workers', until none is left."""
    while True:
        if job := due(queue):
            job.run()
        elif job := _in_need(queue):
            wake(queue)
            job.help(while_=lambda: not due(queue))
        else:
            return


def _on_message(queue: str) -> None:
    try:
        work(queue)
    except Exception as error:  # Celery would log what it says, which may name a patient.
        log_failure(logger, f"The {queue} worker was interrupted", error)


_work_task = app.task(_on_message, name="sharpwave.work")


def wake(queue: str) -> None:
    """If the queue is down, the job is still stored and `recover` will wake a worker."""
    try:
        with broker() as link:
            _work_task.apply_async([queue], queue=queue, connection=link, retry=False)
    except Exception as error:
        logger.warning("Could not wake a %s worker (%s)", queue, summary(error))


def recover() -> None:
    """Pick up what a crash left: jobs without a heartbeat, and jobs whose message was lost."""
    for kind in kinds():
        silent = Q(status=JobStatus.RUNNING, heartbeat__lt=timezone.now() - PRESUMED_DEAD)
        for job in kind._default_manager.filter(silent):
            job.revive()
    for queue in QUEUES:
        if due(queue) or _in_need(queue):
            wake(queue)
