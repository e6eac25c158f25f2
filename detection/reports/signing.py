"""The only code that writes reports: saving a draft, and signing it."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from detection.reports.changes import changes_between
from detection.reports.content import content_of, state_of
from detection.reports.models import FORMAT_VERSION, Json, Report, Significance, canonical, checksum
from detection.reports.wording import dated
from portal.accounts.models import User
from portal.eeg.errors import BadInput
from portal.records.models import Recording
from portal.rest import Refusal

CONFLICT = 409
_STALE = "The draft was changed in another window."


def report_of(recording: Recording, author: User) -> Report:
    """An empty one, not yet stored, if they have none."""
    return recording.reports.filter(author=author).first() or Report(
        recording=recording, author=author
    )


@transaction.atomic
def save_draft(recording: Recording, author: User, based_on: int, changes: Json) -> Report:
    """Repeating the last edit is no conflict: its answer may have been lost."""
    recording.lock()
    recording.check_readable()
    report = report_of(recording, author)
    changed = {name for name, value in changes.items() if getattr(report, name) != value}
    if not changed:
        return report
    if report.is_signed and changed != {"addendum"}:
        raise Refusal(CONFLICT, "The report is signed and cannot be edited. Write an addendum.")
    if not report.is_signed and "addendum" in changed:
        raise BadInput("Only a signed report can have an addendum.")
    if based_on != report.revision:
        raise Refusal(CONFLICT, _STALE)
    for name in changed:
        setattr(report, name, changes[name])
    report.revision += 1
    report.save()
    return report


def to_sign(report: Report, documents: list[Json]) -> Json:
    """What a signature would freeze beside the words: the report's content, or an addendum's."""
    if not documents:
        return content_of(report)
    state = state_of(report)
    return state | {"changes": changes_between(documents[-1], state)}


def fingerprint(content: Json) -> str:
    return checksum(canonical(content))


def sign(report: Report, documents: list[Json], revision: int, seen: str) -> None:
    """Freeze the draft, if its words are at `revision` and all else has the fingerprint `seen`.

    `documents` are those that the report has so far.
    """
    if revision != report.revision:
        raise Refusal(CONFLICT, f"{_STALE} Read it again before you sign.")
    words = _words(report, bool(documents))
    # Composed before the lock is taken, as it reads signals.
    content = to_sign(report, documents)
    if fingerprint(content) != seen:
        raise Refusal(
            CONFLICT,
            "The labels or other facts changed after this page was shown. "
            "Read it again before you sign.",
        )
    follows = documents[-1]["checksum"] if documents else None
    _freeze(report, content | {"words": words, "number": len(documents), "follows": follows})


def _words(report: Report, signed: bool) -> Json:
    needed = "addendum" if signed else "impression"
    if not getattr(report, needed).strip():
        raise BadInput(f"Write the {needed} before you sign.")
    if signed:
        return {"addendum": report.addendum}
    significance = dict(Significance.choices).get(report.significance, "")
    return {name: getattr(report, name) for name in Report.WRITTEN} | {"significance": significance}


@transaction.atomic
def _freeze(report: Report, document: Json) -> None:
    report.recording.lock()
    unchanged = Report.objects.filter(pk=report.pk, revision=report.revision)
    if not unchanged.update(revision=report.revision + 1, addendum=""):
        raise Refusal(CONFLICT, f"{_STALE} Read it again before you sign.")
    now = timezone.now()
    stamp = {"version": FORMAT_VERSION, "signed": now.isoformat(), "dated": dated(now)}
    text = canonical(document | stamp)
    report.signatures.create(
        number=document["number"], signed=now, document=text, checksum=checksum(text)
    )
    report.refresh_from_db()


def retime(recording: Recording, factor: float, **kwargs: Any) -> None:
    """The pages that were chosen for a draft follow their samples, as labels do."""
    for report in recording.reports.filter(signatures=None, examples__isnull=False):
        report.examples = [one | {"start": one["start"] * factor} for one in report.examples or ()]
        report.revision += 1
        report.save()
