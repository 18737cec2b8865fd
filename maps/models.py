from django.contrib.gis.db import models


class Region(models.Model):
    slug = models.SlugField(max_length=100, unique=True, allow_unicode=True)
    name = models.CharField(max_length=200)
    is_synthetic = models.BooleanField(default=False)  # whether even its boundaries are made up
    # What new simulations use. Earlier ones keep the population that they ran on.
    population = models.ForeignKey("StoredPopulation", models.PROTECT, related_name="+")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class StoredPopulation(models.Model):
    """The record of a population whose arrays are in file storage. It never changes."""

    hash = models.CharField(max_length=64, unique=True)
    description = models.JSONField()
    has_geography = models.BooleanField()
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.hash[:12]


class Area(models.Model):
    population = models.ForeignKey(StoredPopulation, models.CASCADE, related_name="areas")
    position = models.PositiveIntegerField()
    code = models.TextField()
    name = models.TextField()
    group = models.TextField(blank=True)
    people = models.PositiveIntegerField()
    geometry = models.MultiPolygonField(null=True)

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["population", "position"], name="area_once")]

    def __str__(self) -> str:
        return self.name


class Place(models.Model):
    """A school, hospital or other place that has a location."""

    population = models.ForeignKey(StoredPopulation, models.CASCADE, related_name="places")
    code = models.TextField()
    name = models.TextField()
    kind = models.TextField()
    members = models.PositiveIntegerField()
    location = models.PointField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
