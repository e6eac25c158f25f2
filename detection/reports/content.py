"""All that a report shows but the author's words, composed as the author may see it."""

from detection.reports.detectors import detector_facts
from detection.reports.examples import default_examples
from detection.reports.facts import patient_facts, recording_facts
from detection.reports.findings import counted_labels, findings_of
from detection.reports.maps import voltage_maps
from detection.reports.models import Json, Report
from detection.reports.pages import example_page
from detection.reports.summary import summarise
from portal.records.blinding import Sight, sight_of


def state_of(report: Report) -> Json:
    """What an addendum restates: the facts, the findings and their rates."""
    recording = report.recording
    recording.check_readable()
    header = recording.open().header
    sight = sight_of(report.author, recording)
    labels = counted_labels(sight)
    findings = findings_of(labels, header)
    return {
        "author": {"name": report.author.get_full_name(), "username": report.author.username},
        "basis": {
            "blind_to_readers": not sight.readers,
            "blind_to_detectors": not sight.detectors,
            "uses_colleagues": any(label.reader_id != report.author_id for label in labels),
            "adjudicated": sum(finding["adjudicated"] for finding in findings),
        },
        "patient": patient_facts(recording.patient, header),
        "recording": recording_facts(recording, header),
        "findings": findings,
        "kinds": summarise(findings, sight, header),
    }


def content_of(report: Report) -> Json:
    """The state, with the figures and what the detectors did."""
    state, recording = state_of(report), report.recording
    signals, bad, findings = recording.open(), recording.bad_channels, state["findings"]
    choices = report.examples
    if choices is None:
        choices = default_examples(findings, state["kinds"], signals.header)
    standing = [finding["label"] for finding in findings]
    blind = state["basis"]["blind_to_detectors"]
    return state | {
        "voltage": voltage_maps(findings, signals, bad),
        "examples": [example_page(choice, findings, signals, bad) for choice in choices],
        "detectors": None if blind else detector_facts(recording, report.author, standing),
    }


def as_seen(content: Json, sight: Sight) -> Json:
    """Without what `sight` hides, and marked as `withheld` if that is anything."""
    if sight.detectors or not content.get("detectors"):
        return content
    return content | {"detectors": None, "withheld": True}
