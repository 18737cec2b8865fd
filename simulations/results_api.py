"""The routes that read a simulation's results."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from maps.geojson import geography
from simulations import lifecycle, stored_results
from simulations.models import Run, Simulation, Status


class ResultsRoutes(viewsets.GenericViewSet[Simulation]):
    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["GET"], detail=True)
    def results(self, request: Request, pk: str) -> Response:
        """The `summary`, and the `curves`: each series' mean and quantiles for every day."""
        run = self._finished_run()
        return Response({"summary": run.summary, "curves": stored_results.curves(run)})

    @extend_schema(parameters=[OpenApiParameter("series")], responses=OpenApiTypes.OBJECT)
    @action(["GET"], detail=True)
    def areas(self, request: Request, pk: str) -> Response:
        """One series for every area and day, summed over replicates."""
        series = request.query_params.get("series", "infectious")
        return Response(stored_results.area_series(self._finished_run(), series))

    @extend_schema(parameters=[OpenApiParameter("series")], responses=OpenApiTypes.OBJECT)
    @action(["GET"], detail=True)
    def places(self, request: Request, pk: str) -> Response:
        """As `areas`, among each place's members, for a population that has no geography."""
        series = request.query_params.get("series", "infectious")
        return Response(stored_results.place_series(self._finished_run(), series))

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(["GET"], detail=True)
    def geography(self, request: Request, pk: str) -> Response:
        """GeoJSON collections of the simplified `areas`, their `groups`, and `places`."""
        return Response(geography(self._finished_run().population.folder))

    def _finished_run(self) -> Run:
        simulation = self.get_object()
        if simulation.finished_run is None:
            raise lifecycle.WrongStatusError(simulation, Status.FINALIZED, "read for results")
        return simulation.finished_run
