from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView
from rest_framework.routers import DefaultRouter

from maps.api import RegionViewSet
from simid.health import healthz
from simulations.api import SimulationViewSet

api = DefaultRouter()
api.include_format_suffixes = False
api.register("simulations", SimulationViewSet)
api.register("regions", RegionViewSet)

urlpatterns = [
    path("healthz", healthz),
    path("api/v1/schema/", SpectacularAPIView.as_view()),
    path("api/v1/", include((api.urls, "api"))),
    path("", include("frontend.urls")),
]
