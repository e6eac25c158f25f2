"""Retraining: freeze the labels, split by patient, train, and test both models alike."""

import math
import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from detection import snapshots, versions
from detection.methods import training
from detection.methods.evaluation import evaluate
from detection.methods.model import Model
from detection.methods.registry import get_method
from detection.models import ModelVersion, Retraining, Snapshot
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Cohort, Feed, Patient

TRAINING_SHARE = 0.8
FEW_PATIENTS = 5


def start(method: str, cohorts: Sequence[Cohort], user: User) -> Retraining:
    """Queue a retraining from the active model. Raises BadInput, saying what labels are missing."""
    base = versions.active(method)
    _check(base, snapshots.collect(get_method(method).kind, cohorts))
    with transaction.atomic():
        job = Retraining.objects.create(base=base, user=user, seed=secrets.randbelow(2**31))
        job.cohorts.set(cohorts)
    return job


def _check(base: ModelVersion, items: Sequence[snapshots.Item]) -> None:
    seen = training.patients_seen(base.load())
    if missing := training.shortfall(get_method(base.method), items, base.held_out, seen):
        raise BadInput(missing)


def retrain(job: Retraining) -> None:
    if job.candidate:
        return
    method, base = get_method(job.base.method), job.base.load()
    snapshot = _snapshot(job, method.kind)
    items = snapshots.thaw(snapshot)
    _check(job.base, items)
    seen = training.patients_seen(base)
    sides = training.split_by_patient(items, job.seed, job.base.held_out, seen, method.min_marks)
    learn, test = ([item.example() for item in side] for side in sides)

    def on_progress(done: float, loss: float | None) -> None:
        if loss is not None and math.isfinite(loss):
            Feed.publish(job.feed, "loss", {"loss": float(loss), "attempt": job.attempts})
        job.report(TRAINING_SHARE * done)

    model = training.train(method, learn, base, job.seed, on_progress)
    scores = evaluate(method, model, test)
    job.report((1 + TRAINING_SHARE) / 2)
    held_out = {example.patient for example in test}
    job.comparison = {
        "candidate": scores,
        "base": evaluate(method, base, test),
        "trained_on": sorted({example.patient for example in learn}),
        "held_out": sorted(held_out),
        "caveats": _caveats(held_out, seen),
    }
    _keep(job, _with_card(model, snapshot, scores), held_out)


def _snapshot(job: Retraining, kind: str) -> Snapshot:
    """Frozen once, so that a second attempt trains on the same labels."""
    if job.snapshot is None:
        job.snapshot = snapshots.freeze(kind, snapshots.collect(kind, job.cohorts.all()))
        job.save(update_fields=["snapshot"])
    return job.snapshot


def _with_card(model: Model, snapshot: Snapshot, scores: dict[str, Any]) -> Model:
    headline = {name: value for name, value in scores.items() if name != "curve"}
    facts = {"snapshot": snapshot.sha256, "scores": {"held-out patients": headline}}
    return replace(model, card=model.card | facts)


def _caveats(held_out: set[str], seen: set[str]) -> list[str]:
    patients = Patient.objects.filter(pseudonym__in=held_out)
    caveats = []
    if len(held_out) < FEW_PATIENTS:
        count = f"{len(held_out)} patient{'s' * (len(held_out) > 1)}"
        caveats.append(f"These figures rest on {count}, so they may not hold for others.")
    if patients.filter(simulated=True).exists():
        caveats.append("Simulated patients are among them, and say little about real EEG.")
    if codes := ", ".join(patients.filter(code__in=seen).values_list("code", flat=True)):
        caveats.append(
            f"The starter model was trained on public recordings with the codes {codes}. "
            "If these are the same people, both models score too well."
        )
    return caveats


@transaction.atomic
def _keep(job: Retraining, model: Model, held_out: set[str]) -> None:
    job.candidate = versions.store(model, job.base, sorted(held_out | set(job.base.held_out)))
    job.save(update_fields=["candidate", "comparison"])
