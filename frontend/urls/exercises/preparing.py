from django.urls import path

from frontend.views.exercises import listing, script

urlpatterns = [
    path("exercises/", listing.show, name="exercises"),
    path("exercises/new/", listing.new, name="new-exercise"),
    path("exercises/<int:pk>/copy/", listing.copy, name="copy-exercise"),
    path("exercises/<int:pk>/delete/", listing.delete, name="delete-exercise"),
    path("exercises/<int:pk>/script/", script.edit, name="exercise-script"),
    path("exercises/<int:pk>/script/yaml/", script.edit_as_yaml, name="exercise-yaml"),
    path("exercises/<int:pk>/script/outbreaks/", script.outbreaks, name="exercise-outbreaks"),
]
