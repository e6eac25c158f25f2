from django.urls import include, path

from detection.reports import api, views

recording_api = [
    path("report/", api.OwnReport.as_view()),
    path("report/draft/", api.Draft.as_view()),
    path("report/sign/", api.Sign.as_view()),
    path("reports/", api.SignedReports.as_view()),
    path("reports/<int:report>/", api.SignedReport.as_view()),
]
urlpatterns = [
    path("recordings/<int:id>/report/", views.report, name="report"),
    path("recordings/<int:id>/reports/<int:report>/", views.report, name="signed-report"),
    path("api/v1/recordings/<int:id>/", include(recording_api)),
]
