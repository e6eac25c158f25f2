from django.urls import include, path

from detection.api import proposals, runs

recording_api = [
    path("proposals/", proposals.Proposals.as_view()),
    path("proposals/<int:proposal>/explanation/", proposals.Explanation.as_view()),
    path("runs/", runs.Runs.as_view()),
    path("trends/", runs.Trends.as_view()),
]
urlpatterns = [path("api/v1/recordings/<int:id>/", include(recording_api))]
