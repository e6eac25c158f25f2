"""Storing model versions, and choosing the one that new runs use."""

import hashlib

from django.db import transaction
from django.db.models import Max

from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from detection.models import ModelVersion, Promotion
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records import originals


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
        )
        originals.keep(draft, version.path)
    with transaction.atomic():
        siblings = ModelVersion.objects.filter(method=model.method)
        if known := siblings.filter(sha256=version.sha256).first():
            return known
        version.number = (siblings.aggregate(last=Max("number"))["last"] or 0) + 1
        version.save()
    return version


def starter(method: str) -> ModelVersion:
    """This release's starter. After an upgrade it may be new, and waits to be promoted."""
    return store(load_model(get_method(method)))


@transaction.atomic
def standing(method: str) -> Promotion:
    """The entry that made the active version so. The starter is active until there is another."""
    last = Promotion.objects.filter(version__method=method).select_related("version").first()
    return last or Promotion.objects.create(version=starter(method))


def active(method: str) -> ModelVersion:
    return standing(method).version


@transaction.atomic
def promote(version: ModelVersion, user: User) -> None:
    current = standing(version.method)
    if current.version != version:
        version.load()  # A missing or damaged file is refused now, not in every later run.
        Promotion.objects.create(version=version, fallback=current, user=user)


@transaction.atomic
def roll_back(version: ModelVersion, user: User) -> None:
    """Return from `version` to the one that was active before it."""
    current = standing(version.method)
    if current.version != version:
        raise BadInput(f"{version} is no longer active: {current.version} is.")
    if current.fallback is None:
        raise BadInput(f"No version was active before {version}.")
    earlier = current.fallback
    Promotion.objects.create(
        version=earlier.version, fallback=earlier.fallback, rollback=True, user=user
    )
