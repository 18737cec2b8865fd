from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.authentication import manager_of, user_of
from maps.geojson import geography
from simulations import access, lifecycle, stored_results
from simulations.access import Right
from simulations.models import Run, Simulation, Status
from simulations.serializers import SimulationSerializer


class SimulationViewSet(viewsets.ModelViewSet[Simulation]):
    """The simulations that you own or are invited to."""

    queryset = Simulation.objects.none()
    serializer_class = SimulationSerializer
    lookup_value_regex = "[0-9]{1,18}"

    def get_queryset(self) -> QuerySet[Simulation]:
        return access.permitted(user_of(self.request)).prefetch_related("participants")

    def get_object(self) -> Simulation:
        right = Right.COPY if self.action == "copy" else Right.CHANGE
        if self.request.method in ("GET", "HEAD"):
            right = Right.VIEW
        return access.simulation_for(user_of(self.request), right, int(self.kwargs["pk"]))

    def create(self, request: Request, *args: object, **kwargs: object) -> Response:
        manager_of(request)
        return super().create(request, *args, **kwargs)

    def perform_destroy(self, instance: Simulation) -> None:
        lifecycle.delete(instance)

    @extend_schema(request=None, responses={202: SimulationSerializer})
    @action(["POST"], detail=True)
    def run(self, request: Request, pk: str) -> Response:
        """Run a draft. It becomes FINALIZED, or DRAFT again with a `failure`."""
        return self._act(status.HTTP_202_ACCEPTED)

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop a run and return to the draft."""
        return self._act()

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def archive(self, request: Request, pk: str) -> Response:
        """Put a finalized simulation away. Its results are kept."""
        return self._act()

    @extend_schema(request=None)
    @action(["POST"], detail=True)
    def restore(self, request: Request, pk: str) -> Response:
        """Bring an archived simulation back."""
        return self._act()

    @extend_schema(request=None, responses={201: SimulationSerializer})
    @action(["POST"], detail=True)
    def copy(self, request: Request, pk: str) -> Response:
        """Save as a new draft of your own."""
        draft = lifecycle.save_as(self.get_object(), user_of(request))
        return Response(self.get_serializer(draft).data, status.HTTP_201_CREATED)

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

    def _act(self, code: int = status.HTTP_200_OK) -> Response:
        simulation = self.get_object()
        lifecycle.ACTIONS[self.action](simulation)
        return Response(self.get_serializer(simulation).data, code)

    def _finished_run(self) -> Run:
        simulation = self.get_object()
        if simulation.run is None or not simulation.has_results:
            raise lifecycle.WrongStatusError(simulation, Status.FINALIZED, "read for results")
        return simulation.run
