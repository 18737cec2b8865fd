from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("exercises/<int:pk>/", lambda request, **_: HttpResponse(), name="exercise"),
    path("exercises/<int:pk>/play/", lambda request, **_: HttpResponse(), name="exercise-play"),
    path(
        "exercises/<int:pk>/facilitate/",
        lambda request, **_: HttpResponse(),
        name="exercise-facilitate",
    ),
    path(
        "exercises/<int:pk>/projector/",
        lambda request, **_: HttpResponse(),
        name="exercise-projector",
    ),
]
