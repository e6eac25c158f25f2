"""Storing model versions, and choosing the one that new runs use."""

import hashlib

from django.db import connection, transaction
from django.db.models import Max, QuerySet

from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from detection.models import ModelVersion, Promotion
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.operations.models import Erasure
from portal.records import originals
from portal.records.models import Patient


def store(
    model: Model, parent: ModelVersion | None = None, imported_by: User | None = None
) -> ModelVersion:
    """The version for this model. One that is stored already is not stored again."""
    with originals.scratch() as folder:
        draft = folder / "model.npz"
        model.save(draft)
        version = ModelVersion(
            method=model.method,
            sha256=hashlib.sha256(draft.read_bytes()).hexdigest(),
            parent=parent,
            parameters=model.parameters,
            card=model.card,
            imported_by=imported_by,
            tuned_to=model.card.get("tuned_to", ""),
            learned_from_erased=_learned_from_erased(model, parent),
        )
        originals.keep(draft, version.path)
    with transaction.atomic():
        _take_turn()
        siblings = ModelVersion.objects.filter(method=model.method)
        if known := siblings.filter(sha256=version.sha256).first():
            return known
        version.number = (siblings.aggregate(last=Max("number"))["last"] or 0) + 1
        version.save()
    return version


def _learned_from_erased(model: Model, parent: ModelVersion | None) -> bool:
    erased = set(Erasure.objects.values_list("pseudonym", flat=True))
    # A method that diagnoses is fitted afresh, and keeps nothing of its parent.
    inherited = parent and parent.learned_from_erased and not get_method(model.method).diagnoses
    return bool(inherited or erased.intersection(model.card.get("patients", ())))


def _take_turn() -> None:
    """Until the transaction ends, nobody else numbers or promotes a version."""
    if connection.vendor == "postgresql":  # SQLite's transactions all take turns.
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtext('model versions'))")


def starter(method: str) -> ModelVersion:
    """This release's starter. After an upgrade it may be new, and waits to be promoted."""
    return store(load_model(get_method(method)))


def lacks_model(method: str) -> str:
    """Why the method cannot run yet, and what to do about it. Empty if it can."""
    reason = get_method(method).no_starter
    if not reason or _last_entry(method, ""):
        return ""
    return (
        f"{method} has no active model. None ships with Sharpwave, as {reason}. An admin can "
        f"train one under Admin › Retrain, and then promote it."
    )


def runnable(method: str, user: User) -> QuerySet[ModelVersion]:
    """Those that the user may choose for a run. A physician's are those that were ever promoted."""
    stored = ModelVersion.objects.filter(method=method, tuned_to="")
    if user.is_admin:
        return stored
    if lacks_model(method):
        return stored.none()
    return stored.filter(promotions__isnull=False).distinct()


@transaction.atomic
def standing(method: str) -> Promotion:
    """The entry that made the active version so. The starter is active until there is another."""
    if lacking := lacks_model(method):
        raise BadInput(lacking)
    if entry := _last_entry(method, ""):
        return entry
    _take_turn()
    return _last_entry(method, "") or Promotion.objects.create(version=starter(method))


def active(method: str) -> ModelVersion:
    """The version for every patient who has none of their own."""
    return standing(method).version


def version_for(method: str, patient: Patient) -> ModelVersion:
    """The version that runs on this patient's recordings: their own, or else the active one."""
    return standing_for(method, patient.pseudonym).version


def standing_for(method: str, pseudonym: str) -> Promotion:
    """As `standing`, for the patient with this pseudonym, or for everybody if it is empty."""
    own = _last_entry(method, pseudonym)
    return own if own and own.version.tuned_to else standing(method)


def standing_if_any(method: str, pseudonym: str = "") -> Promotion | None:
    """As `standing_for`, but None for a method without a model."""
    return None if lacks_model(method) else standing_for(method, pseudonym)


def _last_entry(method: str, only_for: str) -> Promotion | None:
    entries = Promotion.objects.filter(version__method=method, only_for=only_for)
    last = entries.select_related("version").first()
    return None if last and last.withdrawn else last


@transaction.atomic
def promote(version: ModelVersion, user: User) -> None:
    """A version that is tuned to one patient is promoted for that patient alone."""
    if version.tuned_to and not version.patient:
        raise BadInput(f"{version} is tuned to one patient, who is not in this portal.")
    _take_turn()
    # One patient's model needs everybody's to fall back on.
    current = (standing_for if version.tuned_to else standing_if_any)(
        version.method, version.tuned_to
    )
    if not current or current.version != version:
        version.load()  # A missing or damaged file is refused now, not in every later run.
        fallback = current if current and current.only_for == version.tuned_to else None
        Promotion.objects.create(
            version=version, only_for=version.tuned_to, fallback=fallback, user=user
        )


@transaction.atomic
def roll_back(version: ModelVersion, user: User) -> None:
    """Return from `version` to the one before it. Before a patient's first comes everybody's."""
    _take_turn()
    current = standing_for(version.method, version.tuned_to)
    if current.version != version:
        raise BadInput(f"{version} is no longer active: {current.version} is.")
    if current.fallback is None and not version.tuned_to:
        if not get_method(version.method).no_starter:
            raise BadInput(f"No version was active before {version}.")
        Promotion.objects.create(version=version, rollback=True, withdrawn=True, user=user)
        return
    earlier = current.fallback
    Promotion.objects.create(
        version=earlier.version if earlier else active(version.method),
        only_for=version.tuned_to,
        fallback=earlier and earlier.fallback,
        rollback=True,
        user=user,
    )
