from django.urls import include, path

from detection.groups import views
from detection.groups.api import batches, clusters, epochs, similar

recording_api = [
    path("clusters/", clusters.Clusters.as_view()),
    path("similar/", similar.Similar.as_view()),
    path("epochs/", epochs.Epochs.as_view()),
    path("batches/", batches.Batches.as_view()),
    path("batches/undo/", batches.Undo.as_view()),
]
urlpatterns = [
    path("recordings/<int:id>/groups/", views.groups, name="groups"),
    path("recordings/<int:id>/similar/", views.similar, name="similar"),
    path("api/v1/recordings/<int:id>/", include(recording_api)),
]
