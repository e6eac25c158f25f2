from django.urls import include, path

from portal.records import views
from portal.records.api import (
    assignments,
    channels,
    diagnoses,
    patients,
    recordings,
    signal,
    spectrogram,
    uploads,
)

api = [
    path("cohorts/", patients.Cohorts.as_view()),
    path("cohorts/<int:id>/patient-list/", patients.PatientList.as_view()),
    path("cohorts/<int:id>/assignments/", assignments.CohortAssignments.as_view()),
    path("patients/", patients.Patients.as_view()),
    path("patients/<int:id>/diagnosis/", diagnoses.PatientDiagnosis.as_view()),
    path("uploads/", uploads.Uploads.as_view()),
    path("uploads/<uuid:key>/", uploads.UploadDetail.as_view(), name="api-upload"),
    path("recordings/", recordings.Recordings.as_view()),
    path("recordings/<int:id>/", recordings.RecordingDetail.as_view()),
    path("recordings/<int:id>/answers/", recordings.RecordingAnswers.as_view()),
    path("recordings/<int:id>/assignments/", assignments.Assignments.as_view()),
    path("recordings/<int:id>/bad-channels/", channels.BadChannels.as_view()),
    path("recordings/<int:id>/spectrogram/", spectrogram.SpectrogramView.as_view()),
    path("recordings/<int:id>/events/", recordings.Events.as_view()),
    path("recordings/<int:id>/signal/", signal.Signal.as_view()),
]
urlpatterns = [
    path("", views.worklist, name="worklist"),
    path("upload/", views.upload, name="upload"),
    path("cohorts/", views.cohorts, name="cohorts"),
    path("cohorts/<int:id>/", views.cohort, name="cohort"),
    path("patients/<int:id>/", views.patient, name="patient"),
    path("recordings/<int:id>/corrections/", views.corrections, name="corrections"),
    path("api/v1/", include(api)),
]
