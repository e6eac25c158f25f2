"""Celery's application. A message only wakes a worker: the jobs are rows in the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery

app = Celery("sharpwave")
app.config_from_object("django.conf:settings", namespace="CELERY")


@contextmanager
def broker() -> Iterator[Any]:
    """A connection to the queue, or at once an error: Celery's own would try for seconds."""
    with app.connection_for_write() as link:
        link.ensure_connection(max_retries=0)
        yield link
