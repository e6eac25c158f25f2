from django.urls import path

from detection.stroke import api, views

urlpatterns = [
    path("recordings/<int:id>/verdict/", views.verdict, name="verdict"),
    path("api/v1/recordings/<int:id>/verdict/", api.Verdict.as_view()),
]
