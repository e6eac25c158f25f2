from django.urls import URLPattern, URLResolver, include, path

from annotations.analyses import views
from annotations.analyses.api import averages, decompositions, events

decomposition_api = [
    path("", decompositions.DecompositionDetail.as_view()),
    path("courses/", decompositions.Courses.as_view()),
    path("signal/", decompositions.CleanedSignal.as_view()),
]
recording_api: list[URLPattern | URLResolver] = [
    path("decompositions/", decompositions.Decompositions.as_view()),
    path("decompositions/<int:decomposition>/", include(decomposition_api)),
    path("average/", averages.AverageView.as_view()),
    path("average/events/", events.EventSources.as_view()),
    path("average/tables/", events.EventTables.as_view()),
    path("average/tables/<int:table>/", events.EventTableDetail.as_view()),
]
urlpatterns = [
    path("recordings/<int:id>/components/", views.components, name="components"),
    path("recordings/<int:id>/averages/", views.averages, name="averages"),
    path("api/v1/recordings/<int:id>/", include(recording_api)),
]
