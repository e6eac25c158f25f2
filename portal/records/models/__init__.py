from portal.records.models.assignments import Assignment
from portal.records.models.feeds import Feed, Notice
from portal.records.models.imports import Import, LayoutAnswers, Upload
from portal.records.models.patients import Cohort, Diagnosis, DiagnosisEntry, Patient
from portal.records.models.recordings import Original, Recording, Status
from portal.records.models.spectrograms import Spectrogram

__all__ = [
    "Assignment",
    "Cohort",
    "Diagnosis",
    "DiagnosisEntry",
    "Feed",
    "Import",
    "LayoutAnswers",
    "Notice",
    "Original",
    "Patient",
    "Recording",
    "Spectrogram",
    "Status",
    "Upload",
]
