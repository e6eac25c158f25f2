"""Findings by kind and place, with rates over the time that the author has read."""

from bisect import bisect_right
from collections import Counter

from annotations.visibility import visible_read_spans
from detection.reports import wording
from detection.reports.models import Json
from portal.eeg import spans
from portal.eeg.header import Header
from portal.eeg.kinds import KINDS
from portal.records.blinding import Sight

ALWAYS = ("spike", "seizure")
"""A report speaks of these even if nobody looked for them."""
LISTED_WORDS = 6
# The ACNS's terms for sporadic discharges, by the least rate an hour.
_PREVALENCE = ((360, "abundant"), (60, "frequent"), (1, "occasional"), (0, "rare"))


def summarise(findings: list[Json], sight: Sight, header: Header) -> list[Json]:
    read: dict[str, list[spans.Span]] = {}
    for row in visible_read_spans(sight).filter(reader=sight.user):
        read.setdefault(row.kind, []).append(row.span)
    mentioned = {*ALWAYS, *read, *(finding["kind"] for finding in findings)}
    return [
        _kind(kind, [one for one in findings if one["kind"] == kind], read.get(kind, []), header)
        for kind in KINDS
        if kind in mentioned
    ]


def by_place(findings: list[Json]) -> dict[str, list[Json]]:
    """The commonest place first."""
    groups: dict[str, list[Json]] = {}
    for finding in findings:
        groups.setdefault(finding["place"], []).append(finding)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def _kind(kind: str, findings: list[Json], signed_off: list[spans.Span], header: Header) -> Json:
    clock = wording.Clock(header.start)
    read = spans.intersect(signed_off, header.recorded)
    counts = _counts(findings, read)
    per_hour = counts["per_hour"] if kind == "spike" else None
    marked = [(one["onset"], one["onset"] + one["duration"]) for one in findings]
    total = 0.0 if KINDS[kind].point else spans.total(marked)
    return {
        "kind": kind,
        "title": KINDS[kind].title,
        "read": clock.stretches(read),
        "unread": clock.stretches(spans.subtract(header.recorded, read)),
        **counts,
        "prevalence": next(word for at, word in _PREVALENCE if per_hour >= at) if per_hour else "",
        "length": wording.length(total) if total else "",
        "places": [_place(*pair, read, counts["per_hour"]) for pair in by_place(findings).items()],
    }


def _counts(findings: list[Json], read: list[spans.Span], beside: float | None = None) -> Json:
    """What was marked outside the time read is counted, but is in no rate."""
    starts = [start for start, _ in read]

    def was_read(onset: float) -> bool:
        index = bisect_right(starts, onset) - 1
        return index >= 0 and onset <= read[index][1]

    inside = sum(was_read(finding["onset"]) for finding in findings)
    per_hour = 3600 * inside / spans.total(read) if read else None
    return {
        "count": len(findings),
        "outside": len(findings) - inside,
        "per_hour": per_hour,
        "rate": wording.rate(per_hour, beside or per_hour) if per_hour else "",
    }


def _place(name: str, findings: list[Json], read: list[spans.Span], overall: float | None) -> Json:
    tallies = [_tally(findings, field) for field in ("channel", "subtype", "certainty")]
    details = "; ".join(filter(None, tallies))
    return {"place": name, **_counts(findings, read, overall), "details": details}


def _tally(findings: list[Json], field: str) -> str:
    """As "F7 (12), T7 (3)". A word that holds for all of them needs no count."""
    counts = Counter(finding[field] for finding in findings if finding[field]).most_common()
    words = [word if count == len(findings) else f"{word} ({count})" for word, count in counts]
    return wording.some_of(words, LISTED_WORDS)
