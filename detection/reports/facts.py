"""The patient and the recording, as the head of a report states them."""

from datetime import date

from detection.reports.models import Json
from detection.reports.wording import Clock, length, some_of
from portal.eeg import spans
from portal.eeg.answers import Answers
from portal.eeg.header import Header
from portal.records.models import Patient, Recording

LISTED_CHANNELS = 40


def patient_facts(patient: Patient, header: Header) -> Json:
    born = patient.birth_date
    return {
        "code": patient.code,
        "name": patient.name,
        "born": _day(born) if born else "",
        "age": _age(born, header.start.date()) if born and header.start else "",
        "sex": patient.get_sex_display(),
        "cohort": patient.cohort.name,
        "simulated": patient.simulated,
    }


def recording_facts(recording: Recording, header: Header) -> Json:
    eeg = [channel for channel in header.channels if channel.type == "eeg"]
    others = [channel.name for channel in header.channels if channel.type != "eeg"]
    rates = sorted({channel.rate_hz for channel in eeg or header.channels})
    labels = {channel.name: channel.label for channel in header.channels}
    start = header.start
    return {
        "name": recording.name,
        "format": recording.format,
        "checksum": recording.checksum,
        "start": start.isoformat() if start else "",
        "started": f"{_day(start)}, {start:%H:%M:%S}" if start else "",
        "duration_s": header.duration_s,
        "length": length(header.duration_s),
        "recorded": length(spans.total(header.recorded)),
        "gaps": Clock(start).stretches(header.gaps_s),
        "eeg_count": len(eeg),
        "eeg": some_of([channel.label for channel in eeg], LISTED_CHANNELS),
        "others": some_of(others, LISTED_CHANNELS),
        "rates": ", ".join(f"{rate:g} Hz" for rate in rates),
        "bad_channels": ", ".join(labels.get(name, name) for name in recording.bad_channels),
        "corrections": Answers.from_json(recording.answers).describe(),
        "warnings": list(recording.warnings),
    }


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _age(born: date, on: date) -> str:
    """Empty if the recording's date lies before the birth, as an anonymised one may."""
    months = 12 * (on.year - born.year) + on.month - born.month - (on.day < born.day)
    if months >= 24:
        return f"{months // 12} years"
    if months >= 2:
        return f"{months} months"
    days = (on - born).days
    return "" if days < 0 else f"{days} day{'s' * (days != 1)}"
