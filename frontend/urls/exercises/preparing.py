from django.http import HttpResponse
from django.urls import path

urlpatterns = [
    path("exercises/", lambda request, **_: HttpResponse(), name="exercises"),
    path("exercises/<int:pk>/script/", lambda request, **_: HttpResponse(), name="exercise-script"),
]
