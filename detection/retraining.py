"""Retraining: freeze the labels, split them, train, and test both models alike."""

import math
import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from detection import snapshots, tuning, versions
from detection.methods import training, verdicts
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
    base = None if versions.lacks_model(method) else versions.active(method)
    _split(method, base, snapshots.collect(method, cohorts), 0)
    with transaction.atomic():
        job = _create(method, base, user)
        job.cohorts.set(cohorts)
    return job


def start_for(method: str, patient: Patient, user: User) -> Retraining:
    """As `start`, for a model that is this patient's alone.

    It starts from everybody's model, as their own may have seen the labels that are now held out.
    """
    tuning.split_by_time(get_method(method), snapshots.collect_for(method, patient.pseudonym))
    return _create(method, versions.active(method), user, patient.pseudonym)


def _create(method: str, base: ModelVersion | None, user: User, only_for: str = "") -> Retraining:
    return Retraining.objects.create(
        method=method, base=base, only_for=only_for, user=user, seed=secrets.randbelow(2**31)
    )


def _held_out(base: ModelVersion | None) -> list[str]:
    return list(base.card.get("held_out", [])) if base else []


def _seen(base: ModelVersion | None) -> set[str]:
    return training.patients_seen(base.load()) if base else set()


def _split(name: str, base: ModelVersion | None, items: Sequence[Item], seed: int) -> tuning.Sides:
    method, seen, held_out = get_method(name), _seen(base), _held_out(base)
    if missing := training.shortfall(method, items, held_out, seen):
        raise BadInput(missing)
    return training.split_by_patient(items, seed, held_out, seen, method.min_marks)


def _sides(job: Retraining) -> tuple[list[Item], list[Item]]:
    """The labels are frozen once, so that every attempt trains on the same."""
    method = get_method(job.method)
    if job.snapshot is None:
        if job.only_for:
            items = snapshots.collect_for(method.name, job.only_for)
        else:
            items = snapshots.collect(method.name, job.cohorts.all())
        job.snapshot = snapshots.freeze(method.kind, items)
        job.save(update_fields=["snapshot"])
    items = snapshots.thaw(job.snapshot)
    if job.only_for:
        return tuning.split_by_time(method, items)
    return _split(job.method, job.base, items, job.seed)


def retrain(job: Retraining) -> None:
    if job.candidate:
        return
    method, base = get_method(job.method), job.base.load() if job.base else None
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
        "caveats": [
            *model.card.get("warnings", []),
            *_caveats(held_out, _seen(job.base), bool(job.only_for)),
        ],
    }
    _keep(job, replace(model, card=model.card | _facts(job, model, held_out, comparison)))


def _facts(
    job: Retraining, model: Model, held_out: set[str], comparison: dict[str, Any]
) -> dict[str, Any]:
    """What the candidate's card says of its test."""
    scores = comparison["candidate"]
    names = [*verdicts.FIGURES, "patients"] if get_method(job.method).diagnoses else ON_CARD
    facts = {
        "snapshot": job.snapshot and job.snapshot.sha256,
        "held_out": sorted(held_out.union(_held_out(job.base)) - {job.only_for}),
        "scores": {job.tested_on: {name: scores[name] for name in names}},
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
    method, base = get_method(job.method), job.base.load() if job.base else None
    learn, test = _sides(job)
    examples = [item.example() for item in test]
    scores = job.comparison or {}
    # A method that diagnoses is fitted afresh, so its base is not the curve's beginning.
    points = [] if method.diagnoses else [_point([], scores["base"])]
    for share in LEARNING_SHARES:
        part = snapshots.first_part(learn, share)
        if not training.lack(method, part):
            model = training.train(method, [item.example() for item in part], base, job.seed)
            points.append(_point(part, headline(method, model, examples)))
    return [*points, _point(learn, scores["candidate"])]


def _point(items: Sequence[Item], scores: dict[str, Any]) -> dict[str, Any]:
    return {"labels": sum(len(item.marks) for item in items), "f1": scores["f1"]}
