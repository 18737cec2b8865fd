from rest_framework import serializers, viewsets

from maps.models import Region


class RegionSerializer(serializers.ModelSerializer[Region]):
    id = serializers.CharField(source="slug", help_text="What a scenario's `population` names.")
    population = serializers.JSONField(source="population.description")

    class Meta:
        model = Region
        fields = ["id", "name", "is_synthetic", "population"]


class RegionViewSet(viewsets.ReadOnlyModelViewSet[Region]):
    """The regions that simulations can run on."""

    queryset = Region.objects.select_related("population")
    serializer_class = RegionSerializer
    lookup_field = "slug"
