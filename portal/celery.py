"""Celery's application. A message only wakes a worker: the jobs are rows in the database."""

from celery import Celery

app = Celery("sharpwave")
app.config_from_object("django.conf:settings", namespace="CELERY")
