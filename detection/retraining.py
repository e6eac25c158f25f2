"""Retraining: freeze the labels, split them, train, and test both models alike."""

import math
import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from detection import snapshots, tuning, versions
from detection.methods import training
from detection.methods.comparing import compare, headline
from detection.methods.model import Model
from detection.methods.registry import get_method
from detection.models import LearningCurve, ModelVersion, Retraining
from detection.snapshots import Item
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Cohort, Feed, Patient

TRAINING_SHARE = 0.8
FEW_PATIENTS = 5
LEARNING_SHARES = (0.25, 0.5)
ON_CARD = ("sensitivity", "ppv", "f1", "false_per_min", "marks", "minutes")


def start(method: str, cohorts: Sequence[Cohort], user: User) -> Retraining:
    """Queue a retraining from the active model. Raises BadInput, saying what labels are missing."""
    base = versions.active(method)
    _split(base, snapshots.collect(method, cohorts), 0)
    with transaction.atomic():
        job = Retraining.objects.create(base=base, user=user, seed=secrets.randbelow(2**31))
        job.cohorts.set(cohorts)
    return job


def start_for(method: str, patient: Patient, user: User) -> Retraining:
    """As `start`, for a model that is this patient's alone.

    It starts from everybody's model, as their own may have seen the labels that are now held out.
    """
    tuning.split_by_time(get_method(method), snapshots.collect_for(method, patient.pseudonym))
    base, seed = versions.active(method), secrets.randbelow(2**31)
    return Retraining.objects.create(base=base, only_for=patient.pseudonym, user=user, seed=seed)


def _split(base: ModelVersion, items: Sequence[Item], seed: int) -> tuple[list[Item], list[Item]]:
    method, seen = get_method(base.method), training.patients_seen(base.load())
    held_out = base.card.get("held_out", [])
    if missing := training.shortfall(method, items, held_out, seen):
        raise BadInput(missing)
    return training.split_by_patient(items, seed, held_out, seen, method.min_marks)


def _sides(job: Retraining) -> tuple[list[Item], list[Item]]:
    """The labels are frozen once, so that every attempt trains on the same."""
    method = get_method(job.base.method)
    if job.snapshot is None:
        if job.only_for:
            items = snapshots.collect_for(method.name, job.only_for)
        else:
            items = snapshots.collect(method.name, job.cohorts.all())
        job.snapshot = snapshots.freeze(method.kind, items)
        job.save(update_fields=["snapshot"])
    items = snapshots.thaw(job.snapshot)
    return (
        tuning.split_by_time(method, items) if job.only_for else _split(job.base, items, job.seed)
    )


def retrain(job: Retraining) -> None:
    if job.candidate:
        return
    method, base = get_method(job.base.method), job.base.load()
    learn, test = _sides(job)

    def on_progress(done: float, loss: float | None) -> None:
        if loss is not None and math.isfinite(loss):
            Feed.publish(job.feed, "loss", {"loss": float(loss), "attempt": job.attempts})
        job.report(TRAINING_SHARE * done)

    model = training.train(method, [item.example() for item in learn], base, job.seed, on_progress)
    comparison = compare(method, base, model, [item.example() for item in test])
    for difference in comparison["differences"]:
        item = test[difference.pop("example")]
        difference |= {"recording": item.recording, "patient": item.patient}
    held_out = {item.patient for item in test}
    job.comparison = comparison | {
        "trained_on": sorted({item.patient for item in learn}),
        "held_out": sorted(held_out),
        "caveats": _caveats(held_out, training.patients_seen(base), bool(job.only_for)),
    }
    _keep(job, replace(model, card=model.card | _facts(job, model, held_out, comparison)))


def _facts(
    job: Retraining, model: Model, held_out: set[str], comparison: dict[str, Any]
) -> dict[str, Any]:
    """What the candidate's card says of its test."""
    facts = {
        "snapshot": job.snapshot and job.snapshot.sha256,
        "held_out": sorted(held_out.union(job.base.card.get("held_out", [])) - {job.only_for}),
        "scores": {job.tested_on: {name: comparison["candidate"][name] for name in ON_CARD}},
    }
    if job.only_for:
        facts |= {"tuned_to": job.only_for, "limits": [tuning.LIMIT, *model.card.get("limits", [])]}
    return facts


def _caveats(held_out: set[str], seen: set[str], tuned: bool) -> list[str]:
    patients = Patient.objects.filter(pseudonym__in=held_out)
    caveats = [tuning.LIMIT] if tuned else []
    if held_out & seen:
        caveats.append("The active model was trained on this patient, so both score too well.")
    if len(held_out) < FEW_PATIENTS and not tuned:
        count = f"{len(held_out)} patient{'s' * (len(held_out) > 1)}"
        caveats.append(f"These figures rest on {count}: too few to say how others would fare.")
    if patients.filter(simulated=True).exists():
        caveats.append("Simulated patients are among them, and say little about real EEG.")
    if codes := ", ".join(patients.filter(code__in=seen).values_list("code", flat=True)):
        caveats.append(
            f"The starter model was trained on public recordings with the codes {codes}. "
            "If these are the same people, both models score too well."
        )
    return caveats


@transaction.atomic
def _keep(job: Retraining, model: Model) -> None:
    job.candidate = versions.store(model, parent=job.base)
    job.save(update_fields=["candidate", "comparison"])
    LearningCurve.objects.get_or_create(retraining=job)


def measure_learning(job: Retraining) -> list[dict[str, Any]]:
    """F1 on what was held out against the labels trained on, from none to all."""
    method, base = get_method(job.base.method), job.base.load()
    learn, test = _sides(job)
    examples = [item.example() for item in test]
    scores = job.comparison or {}
    points = [_point([], scores["base"])]
    for share in LEARNING_SHARES:
        part = snapshots.first_part(learn, share)
        if not training.lack(method, part):
            model = training.train(method, [item.example() for item in part], base, job.seed)
            points.append(_point(part, headline(method, model, examples)))
    return [*points, _point(learn, scores["candidate"])]


def _point(items: Sequence[Item], scores: dict[str, Any]) -> dict[str, Any]:
    return {"labels": sum(len(item.marks) for item in items), "f1": scores["f1"]}
