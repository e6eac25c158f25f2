"""Which pages of EEG a report shows until its author chooses."""

from detection.reports.models import Json
from detection.reports.summary import by_place
from portal.eeg import spans
from portal.eeg.header import Header

PAGE_S = 10
LEAD_IN_S = 3
MOST_PLACES = 3
_SURENESS = ("Definite", "", "Probable", "Possible")

DEFAULTS: Json = {
    "duration": PAGE_S,
    "montage": "longitudinal",
    "sensitivity": None,
    "low": 1.0,
    "high": 70.0,
    "notch": 0,
    "caption": "",
}


def suggestions(findings: list[Json]) -> list[Json]:
    """A `title` and `start` for a spike of each place and for each seizure's onset."""
    spikes = by_place([finding for finding in findings if finding["kind"] == "spike"])
    chosen = [*map(_typical, spikes.values()), *_seizures(findings)]
    return [
        {"title": f"{one['title']} at {one['clock']}: {one['place']}", "start": start_for(one)}
        for one in chosen
    ]


def default_examples(findings: list[Json], kinds: list[Json], header: Header) -> list[Json]:
    """The background, a spike of each of the commonest places, the first and longest seizure."""
    spikes = by_place([finding for finding in findings if finding["kind"] == "spike"])
    chosen = [_typical(some) for some in list(spikes.values())[:MOST_PLACES]]
    if seizures := _seizures(findings):
        chosen += [seizures[0], max(seizures, key=lambda seizure: seizure["duration"])]
    starts = [*_background(findings, kinds, header), *map(start_for, chosen)]
    return [DEFAULTS | {"start": start} for start in dict.fromkeys(starts)]


def _seizures(findings: list[Json]) -> list[Json]:
    return [finding for finding in findings if finding["kind"] == "seizure"]


def _typical(spikes: list[Json]) -> Json:
    """The middle one in time, of those that the reader was surest of."""
    surest = min((spike["certainty"] for spike in spikes), key=_SURENESS.index)
    sure = [spike for spike in spikes if spike["certainty"] == surest]
    return sure[len(sure) // 2]


def start_for(finding: Json) -> float:
    before = LEAD_IN_S if finding["kind"] == "seizure" else PAGE_S / 2
    return float(max(round(finding["onset"] - before), 0))


def _background(findings: list[Json], kinds: list[Json], header: Header) -> list[float]:
    """The middle of the longest stretch without a finding, within what was read if anything was."""
    read = [(start, stop) for kind in kinds for start, stop in kind["read"]["spans"]]
    busy = [(one["onset"] - 1, one["onset"] + one["duration"] + 1) for one in findings]
    quiet = spans.subtract(read or header.recorded, busy)
    start, stop = max(quiet, key=lambda span: span[1] - span[0], default=(0.0, 0.0))
    if stop - start < PAGE_S:
        return [] if findings else [header.recorded[0][0]]
    return [max(start, float((start + stop - PAGE_S) // 2))]
