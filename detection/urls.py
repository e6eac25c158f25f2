from django.urls import include, path

from detection import views
from detection.api import explanations, learning, methods, proposals, runs

recording_api = [
    path("proposals/", proposals.Proposals.as_view()),
    path("proposals/<int:proposal>/explanation/", explanations.Explanation.as_view()),
    path("ranking/", learning.Ranking.as_view()),
    path("runs/", runs.Runs.as_view()),
    path("trends/", runs.Trends.as_view()),
]
urlpatterns = [
    path("cohorts/<int:id>/teach/", views.teach, name="teach"),
    path("api/v1/recordings/<int:id>/", include(recording_api)),
    path("api/v1/cohorts/<int:id>/teach/", learning.TeachingQueue.as_view()),
    path("", include("detection.stroke.urls")),
    path("api/v1/methods/", methods.Methods.as_view()),
]
