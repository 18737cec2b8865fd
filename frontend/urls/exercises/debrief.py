from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path(
        "exercises/<int:pk>/debrief/", lambda request, **_: HttpResponse(), name="exercise-debrief"
    ),
    path("exercises/<int:pk>/notes/", lambda request, **_: HttpResponse(), name="exercise-notes"),
    path("exercises/<int:pk>/report/", lambda request, **_: HttpResponse(), name="exercise-report"),
]
