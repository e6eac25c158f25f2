from django.urls import include, path

from annotations import views
from annotations.api import adjudication, agreement, exports, imports, labels, preferences, reading

recording_api = [
    path("labels/", labels.Labels.as_view()),
    path("labels/import/", imports.LabelImport.as_view()),
    path("labels/<int:label>/", labels.LabelDetail.as_view()),
    path("labels/<int:label>/history/", labels.History.as_view()),
    path("paged/", reading.Paged.as_view()),
    path("read/", reading.Read.as_view()),
    path("sign-off/", reading.SignOff.as_view()),
    path("agreement/", agreement.RecordingAgreement.as_view()),
    path("disagreements/", adjudication.Disagreements.as_view()),
    path("consensus/", adjudication.Consensus.as_view()),
    path("export/", exports.Export.as_view(), name="api-export"),
]
urlpatterns = [
    path("recordings/<int:id>/", views.review, name="review"),
    path("recordings/<int:id>/import-labels/", views.import_labels, name="import-labels"),
    path("recordings/<int:id>/readers/", views.readers, name="readers"),
    path("recordings/<int:id>/adjudicate/", views.adjudicate, name="adjudicate"),
    path("cohorts/<int:id>/readers/", views.cohort_readers, name="cohort-readers"),
    path("api/v1/preferences/", preferences.Preferences.as_view()),
    path("api/v1/cohorts/<int:id>/agreement/", agreement.CohortAgreement.as_view()),
    path("api/v1/recordings/<int:id>/", include(recording_api)),
    path("api/v1/cohorts/<int:id>/exports/", exports.CohortExports.as_view()),
    path("api/v1/cohorts/<int:id>/exports/<int:export>/", exports.CohortExportFile.as_view()),
]
