"""Putting a population on the server as a region."""

from typing import Any

import numpy as np
from django.contrib.gis.geos import GEOSGeometry, Point
from django.db import transaction
from django.utils.text import slugify

from engine.errors import InputError
from engine.population.population import Population
from maps.models import Area, Place, Region, StoredPopulation
from maps.storage import store_population


def add_region(name: str, population: Population, *, is_synthetic: bool = False) -> Region:
    name = name.strip()
    slug = slugify(name, allow_unicode=True)
    if not slug or len(name) > 100:
        raise InputError("Give the region a name of up to 100 characters, with a letter or digit.")
    if taken := Region.objects.filter(slug=slug).first():
        raise InputError(f"There is already a region named '{taken.name}'. Choose another name.")
    stored = StoredPopulation.objects.filter(hash=population.hash).first()
    if stored is None:
        store_population(population)
    with transaction.atomic():
        stored = stored or _record(population)
        return Region.objects.create(
            slug=slug, name=name, is_synthetic=is_synthetic, population=stored
        )


def _record(population: Population) -> StoredPopulation:
    stored = StoredPopulation.objects.create(
        hash=population.hash,
        description=population.describe(),
        has_geography=population.has_geography,
    )
    areas, places = population.areas, population.places
    shapes: list[Any] = [
        GEOSGeometry(memoryview(shape), srid=4326) for shape in population.area_shapes()
    ]
    Area.objects.bulk_create(
        (
            Area(
                population=stored,
                position=number,
                code=str(areas.id[number]),
                name=str(areas.name[number]),
                group=str(areas.group[number]),
                people=people,
                geometry=shapes[number] if shapes else None,
            )
            for number, people in enumerate(population.people_by_area.tolist())
        ),
        batch_size=500,
    )
    members = np.diff(places.member_start)
    Place.objects.bulk_create(
        (
            Place(
                population=stored,
                code=str(places.id[number]),
                name=str(places.name[number]),
                kind=str(places.kind[number]),
                members=int(members[number]),
                location=Point(places.location[number].tolist(), srid=4326),
            )
            for number in np.flatnonzero(np.isfinite(places.location[:, 0]))
        ),
        batch_size=500,
    )
    return stored
