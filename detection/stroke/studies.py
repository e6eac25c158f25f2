"""Starting a study, carrying it out row by row, and turning a row into a model version."""

import secrets
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db import transaction

from detection import snapshots, versions
from detection.methods import confounds
from detection.methods.model import Model
from detection.methods.verdicts import count_patients, lack_of_patients
from detection.methods.wavelet import splits
from detection.methods.wavelet.learning import FEWEST_PATIENTS
from detection.methods.wavelet.pipeline import NAME
from detection.methods.wavelet.study import Bench
from detection.models import ModelVersion
from detection.stroke.models import Row, Study
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.eeg.kinds import VERDICT
from portal.records import originals
from portal.records.models import Cohort, Patient

SIMULATED = "Simulated patients are among them, and say little about real EEG."


@transaction.atomic
def start(cohorts: Sequence[Cohort], user: User, seed: int | None, **choices: Any) -> Study:
    """Freeze the diagnoses and queue the study. Raises BadInput, saying what is missing."""
    items = snapshots.collect(NAME, cohorts)
    if lacking := lack_of_patients(NAME, items, FEWEST_PATIENTS + 1):
        raise BadInput(lacking)
    seed = secrets.randbelow(2**31) if seed is None else seed
    snapshot = snapshots.freeze(VERDICT, items)
    study = Study.objects.create(snapshot=snapshot, user=user, seed=seed, **choices)
    study.cohorts.set(cohorts)
    return study


def carry_out(study: Study) -> None:
    examples = [item.example() for item in snapshots.thaw(study.snapshot)]
    if study.shuffled:
        examples = splits.shuffled(examples, study.seed)
    simulated = Patient.objects.filter(simulated=True, pseudonym__in={e.patient for e in examples})
    # Before the split, since a confound is also the likeliest reason for a split to fail.
    study.warnings = [
        *[splits.SHUFFLED] * study.shuffled,
        *confounds.warnings(examples),
        *[SIMULATED] * simulated.exists(),
    ]
    study.save(update_fields=["warnings"])
    learn, test = splits.split(examples, study.split, study.seed, study.test_from)
    study.sides = {"learn": count_patients(learn), "test": count_patients(test)}
    study.save(update_fields=["sides"])
    bench = Bench(learn, test, study.seed)
    todo, done = bench.variants(study.groups), set(study.rows.values_list("group", "title"))
    for count, variant in enumerate(todo, 1):
        if (variant.group, variant.title) not in done:
            result = bench.result(variant)
            file = _packed(result.model) if result.model else b""
            content = {"scores": result.scores, "note": result.note, "model_file": file}
            study.rows.get_or_create(group=result.group, title=result.title, defaults=content)
        study.report(count / len(todo))


def _packed(model: Model) -> bytes:
    with originals.scratch() as folder:
        model.save(folder / "model.npz")
        return (folder / "model.npz").read_bytes()


def keep(row: Row) -> ModelVersion:
    """The row's model as a version, which still has to be promoted."""
    study = row.study
    if study.shuffled:
        raise BadInput("Its model learned shuffled diagnoses.")
    if not row.scores:
        raise BadInput("This row was not run.")
    with originals.scratch() as folder:
        (folder / "model.npz").write_bytes(row.model_file)
        model = Model.load(folder / "model.npz")
    card = model.card | {
        "origin": str(row),
        "snapshot": study.snapshot.sha256,
        "warnings": model.card["warnings"] + [SIMULATED] * (SIMULATED in study.warnings),
        "limits": [
            *model.card["limits"],
            "It was picked from a study's rows by their scores, which therefore flatter it.",
        ],
    }
    row.version = versions.store(replace(model, card=card))
    row.save(update_fields=["version"])
    return row.version
