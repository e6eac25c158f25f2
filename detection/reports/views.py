"""The report's page."""

from itertools import pairwise

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from annotations.models import ReadSpan
from annotations.toolbar import MENUS
from annotations.visibility import visible_labels
from detection.reports import signing
from detection.reports.api import MOST_CHARACTERS, MOST_EXAMPLES, ReportDraftSerializer
from detection.reports.examples import DEFAULTS, suggestions
from detection.reports.models import Json, Significance
from detection.reports.showing import Shown, show, signed_reports
from detection.reports.summary import ALWAYS
from portal.accounts.requests import user_of
from portal.eeg.errors import BadInput
from portal.records.blinding import Sight, sight_of
from portal.records.views import recording_or_404

MOST_SUGGESTIONS = 50


def report(request: HttpRequest, id: int, report: int | None = None) -> HttpResponse:
    """One's own, or else the signed one with the id `report`."""
    recording = recording_or_404(request, id)
    sight = sight_of(user_of(request), recording)
    signed = signed_reports(sight)
    found = (
        signing.report_of(recording, sight.user)
        if report is None
        else get_object_or_404(signed, pk=report)
    )
    context: Json = {
        "recording": recording,
        "sight": sight,
        "others": signed.exclude(author=sight.user),
    }
    try:
        shown = show(found, sight)
    except (BadInput, PermissionDenied) as error:
        status = 400 if isinstance(error, BadInput) else 403
        context |= {"cause": str(error)}
        return render(request, "detection/reports/refused.html", context, status=status)
    return render(request, "detection/reports/report.html", context | _page(shown, sight))


def _page(shown: Shown, sight: Sight) -> Json:
    draft, signed = shown.draft or {}, shown.documents
    content = signed[0] if signed else draft["content"]
    points = ("kind", "onset", "duration")
    data = {
        **{
            name: content[name] for name in ("patient", "recording", "kinds", "voltage", "examples")
        },
        "events": [[finding[name] for name in points] for finding in content["findings"]],
        "fingerprint": draft.get("fingerprint"),
        "draft": ReportDraftSerializer(shown.report).data if draft else None,
        "defaults": DEFAULTS,
    }
    return {
        "shown": shown,
        "doc": content,
        "signed": bool(signed),
        "addenda": signed[1:],
        "own": shown.report.author_id == sight.user.pk,
        "seizures": [one for one in content["findings"] if one["kind"] == "seizure"],
        "remarks": [one for one in content["findings"] if _is_remark(one)],
        "cautions": _cautions(draft["content"]) if draft else [],
        "data": data,
        "most_characters": MOST_CHARACTERS,
    } | ({} if signed else _editing(content, sight))


def _cautions(content: Json) -> list[str]:
    """What an author may not have noticed, and is told before they sign."""
    cautions = [
        f"{kind['unread']['length']} has not been signed off as read for {kind['title'].lower()}."
        for kind in content["kinds"]
        if kind["unread"]["spans"] and kind["kind"] in ALWAYS
    ]
    seizures = [one for one in content["findings"] if one["kind"] == "seizure"]
    cautions += [
        f"The seizures at {one['clock']} and {other['clock']} overlap, and count as two."
        for one, other in pairwise(seizures)
        if other["onset"] < one["onset"] + one["duration"]
    ]
    for run in (content.get("detectors") or {}).get("runs", ()):
        if run["trouble"]:
            cautions.append(f"{run['version']} {run['trouble']}.")
        elif undecided := run["proposals"] and run["proposals"]["undecided"]:
            cautions.append(f"Undecided proposals of {run['version']}: {undecided}.")
    return cautions


def _is_remark(finding: Json) -> bool:
    """An event of no particular kind means nothing without its comment."""
    return bool(finding["kind"] == "other" and finding["comment"])


def _editing(content: Json, sight: Sight) -> Json:
    others = visible_labels(sight).filter(deleted=False, rejected=False, adjudicated=False)
    paged = ReadSpan.objects.filter(recording=sight.recording_id, reader=sight.user)
    return {
        "uncounted": others.exclude(reader=sight.user).count(),
        "only_paged": set(paged.values_list("kind", flat=True)) == {ReadSpan.PAGED},
        "significances": Significance.choices,
        "menus": {menu.name: menu for menu in MENUS},
        "suggestions": suggestions(content["findings"])[:MOST_SUGGESTIONS],
        "full": len(content["examples"]) >= MOST_EXAMPLES,
    }
