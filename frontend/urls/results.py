from django.urls import path

from frontend.views import notes, results

urlpatterns = [
    path("simulations/<int:pk>/areas/", results.areas, name="area-table"),
    path("simulations/<int:pk>/notes/", notes.notes, name="notes"),
    path("simulations/<int:pk>/notes/<int:note>/delete/", notes.delete, name="delete-note"),
]
