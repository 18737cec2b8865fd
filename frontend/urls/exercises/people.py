from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("exercises/<int:pk>/people/", lambda request, **_: HttpResponse(), name="exercise-people"),
]
