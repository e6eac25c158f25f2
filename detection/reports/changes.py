"""What differs between the state that was signed and the present one."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import itemgetter

from detection.reports.models import Json
from portal.eeg.kinds import KINDS, SAME_POINT_S, Mark

# Each field that is compared, the one that spells it, and its name.
_OF_A_FINDING = (
    ("kind", "title", "kind"),
    ("onset", "clock", "time"),
    ("duration", "length", "duration"),
    ("channel", "channel", "electrodes"),
    ("subtype", "subtype", "morphology"),
    ("certainty", "certainty", "certainty"),
    ("comment", "comment", "comment"),
    ("adjudicated", "adjudicated", "adjudicated"),
)
_FACTS = {
    "patient": {
        "code": "Patient code",
        "name": "Patient name",
        "born": "Date of birth",
        "sex": "Sex",
        "simulated": "Simulated",
    },
    "recording": {
        "started": "Start",
        "length": "Duration",
        "rates": "Sampling rate",
        "eeg": "EEG channels",
        "bad_channels": "Bad channels",
        "corrections": "Corrections",
    },
}


def changes_between(before: Json, after: Json) -> Json:
    """Sentences on the `labels`, in order of time, and on the other `facts`."""
    labels = sorted(_label_changes(before["findings"], after["findings"]), key=itemgetter("onset"))
    return {"labels": labels, "facts": [*_fact_changes(before, after), *_reading(before, after)]}


def _label_changes(before: list[Json], after: list[Json]) -> Iterator[Json]:
    now = {finding["label"]: finding for finding in after}
    known = {finding["label"] for finding in before}
    added = [finding for finding in after if finding["label"] not in known]
    for old in before:
        new = now.get(old["label"]) or _take_successor(old, added)
        if not new:
            yield _change("Removed", old)
        elif differences := _differences(old, new):
            yield _change("Changed", old, differences)
    for new in added:
        yield _change("Added", new)


def _take_successor(old: Json, added: list[Json]) -> Json | None:
    """Another label for the same event, such as an adjudicated one. `added` is in order of time."""
    first, last = 0, len(added)
    if KINDS[old["kind"]].point:
        first = bisect_left(added, old["onset"] - SAME_POINT_S, key=itemgetter("onset"))
        last = bisect_right(added, old["onset"] + SAME_POINT_S, key=itemgetter("onset"))
    for index in range(first, last):
        if _mark(old).overlap(_mark(added[index])):
            return added.pop(index)
    return None


def _mark(finding: Json) -> Mark:
    return Mark(finding["onset"], finding["duration"], finding["kind"])


def _differences(old: Json, new: Json) -> str:
    return "; ".join(
        f"{name} {_from_to(old[words], new[words])}"
        if old[words] != new[words]
        else f"{name} by {new[field] - old[field]:+.2g} s"
        for field, words, name in _OF_A_FINDING
        if old[field] != new[field]
    )


def _change(what: str, finding: Json, differences: str = "") -> Json:
    channel = f" ({finding['channel']})" if finding["channel"] else ""
    text = f"{finding['title']} at {finding['clock']}{channel}"
    return {
        "what": what,
        "onset": finding["onset"],
        "text": f"{text}: {differences}" if differences else text,
    }


def _fact_changes(before: Json, after: Json) -> Iterator[str]:
    for part, names in _FACTS.items():
        for field, name in names.items():
            if before[part][field] != after[part][field]:
                yield f"{name}: {_from_to(before[part][field], after[part][field])}"


def _reading(before: Json, after: Json) -> Iterator[str]:
    old, new = (
        {kind["title"]: kind["read"] for kind in state["kinds"] if kind["read"]["spans"]}
        for state in (before, after)
    )
    for title in old | new:
        pair = old.get(title, {}), new.get(title, {})
        if pair[0].get("spans") != pair[1].get("spans"):
            said = [one and f"{one['length']} ({one['listed']})" for one in pair]
            yield f"Read for {title.lower()}: {_from_to(*said)}"


def _from_to(old: object, new: object) -> str:
    return f"{_word(old)} → {_word(new)}"


def _word(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value or "none")
