from django.urls import path

from annotations.sleep import api
from detection.sleep import views

urlpatterns = [
    path("recordings/<int:id>/sleep/", views.sleep, name="sleep"),
    path("api/v1/recordings/<int:id>/sleep/", views.Sleep.as_view()),
    path("api/v1/recordings/<int:id>/stages/", api.Stages.as_view()),
    path("api/v1/recordings/<int:id>/hypnogram/", api.HypnogramFile.as_view(), name="hypnogram"),
]
