from django.urls import path

from frontend.views import observed

urlpatterns = [
    path("simulations/<int:pk>/observed/", observed.show, name="observed"),
    path("simulations/<int:pk>/observed/upload/", observed.upload, name="upload-observed"),
    path("simulations/<int:pk>/observed/delete/", observed.delete, name="delete-observed"),
    path("simulations/<int:pk>/observed/start/", observed.start, name="start-from-observed"),
]
