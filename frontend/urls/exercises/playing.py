from django.urls import path

from frontend.views.exercises import facilitating, geography, playing

urlpatterns = [
    path("exercises/<int:pk>/", playing.enter, name="exercise"),
    path("exercises/<int:pk>/play/", playing.play, name="exercise-play"),
    path(
        "exercises/<int:pk>/play/report/",
        playing.situation_report,
        name="exercise-situation-report",
    ),
    path("exercises/<int:pk>/facilitate/", facilitating.facilitate, name="exercise-facilitate"),
    path("exercises/<int:pk>/projector/", playing.projector, name="exercise-projector"),
    path("exercises/<int:pk>/geography/", geography.geography, name="exercise-geography"),
]
