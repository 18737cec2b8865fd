"""The steps from census files to a population, in order."""

import os
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.population import parts
from engine.population.build import inputs, networks
from engine.population.build.households import ADULT_AGE, make_residents
from engine.population.build.inputs import NO_SITES, Census, Schools, Sites
from engine.population.build.locations import random_points
from engine.population.build.schools import assign_schools, generate_schools
from engine.population.contacts import contacts_from
from engine.population.parts import NONE, Edges, Layer, texts
from engine.population.population import Population

# The hours and the school mean are assumed. The adults' distribution is that of
# Ramírez-Ramírez et al. (2013), with a mean of 4.04 contacts.
LAYERS = (Layer("household", 8.0), Layer("school", 6.0, True), Layer("community", 3.0))
SCHOOL_CONTACTS = 10
ADULT_EXPONENT, ADULT_CUTOFF = 1, 10
CONTACTS_NOTE = (
    f"Contacts are assumed: everyone at home, {SCHOOL_CONTACTS} on average at school, and "
    "about 4 for each adult, anywhere in the region."
)

STEPS = ("Households", "Dwellings", "Schools", "Contacts")
_File = str | os.PathLike[str]


def build_population(
    areas: _File,
    *,
    counts: _File | None = None,
    schools: _File | None = None,
    hospitals: _File | None = None,
    id_column: str | None = None,
    population_column: str | None = None,
    households_column: str | None = None,
    group_column: str | None = None,
    crs: str | None = None,
    seed: int = 1,
    on_step: Callable[[str], object] = str,
) -> Population:
    """Build a synthetic population. The same files and seed give the same bytes."""
    notes: list[str] = []
    columns = inputs.CensusColumns(
        inputs.AREA_ID.called(id_column),
        inputs.POPULATION.called(population_column),
        inputs.HOUSEHOLDS.called(households_column),
        inputs.GROUP.called(group_column),
    )
    census = inputs.read_census(Path(areas), Path(counts) if counts else None, columns, crs, notes)
    return populate(
        census,
        inputs.read_schools(Path(schools), census, notes) if schools else None,
        inputs.read_hospitals(Path(hospitals), census, notes) if hospitals else NO_SITES,
        seed,
        notes,
        on_step,
    )


def populate(
    census: Census,
    schools: Schools | None,
    hospitals: Sites,
    seed: int,
    notes: list[str],
    on_step: Callable[[str], object] = str,
) -> Population:
    # A generator for each step, so that changing one step leaves the others' draws alone.
    rngs = dict(zip(STEPS, np.random.default_rng(seed).spawn(len(STEPS)), strict=True))

    def begin(step: str) -> np.random.Generator:
        on_step(step)
        return rngs[step]

    rng = begin("Households")
    age, sizes, household_area = make_residents(census, rng, notes)
    sex = rng.integers(1, 3, len(age), np.uint8)
    household = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)

    dwellings = _dwellings(census, household_area, begin("Dwellings"))

    rng = begin("Schools")
    if schools is None:
        schools = generate_schools(age, dwellings[household], rng)
        notes.append("Schools are synthetic, placed where the children live.")
    school_of = assign_schools(age, dwellings[household], schools, rng, notes)

    edges = _edges(age, sizes, school_of, begin("Contacts"))
    return Population(
        parts.People(texts(), age, sex, household_area[household], household),
        parts.Households(texts(), dwellings),
        _areas(census),
        _places({"school": schools, "hospital": hospitals}, school_of),
        contacts_from(edges, len(age)),
        LAYERS,
        (*notes, CONTACTS_NOTE),
    )


def _dwellings(
    census: Census, household_area: NDArray[np.int32], rng: np.random.Generator
) -> NDArray[np.float32]:
    homes = np.bincount(household_area).tolist()
    points = [random_points(census.shape[area], n, rng) for area, n in enumerate(homes) if n]
    return np.concatenate(points).astype(np.float32)


def _edges(
    age: NDArray[np.uint8],
    sizes: NDArray[np.int64],
    school_of: NDArray[np.int32],
    rng: np.random.Generator,
) -> Edges:
    pupils, adults = np.flatnonzero(school_of != NONE), np.flatnonzero(age >= ADULT_AGE)
    pupil_degrees = rng.poisson(SCHOOL_CONTACTS, len(pupils))
    adult_degrees = networks.polylogarithmic(ADULT_EXPONENT, ADULT_CUTOFF, len(adults), rng)
    by_layer = [
        networks.cliques(sizes),
        networks.configuration_model(pupils, pupil_degrees, school_of, rng),
        networks.configuration_model(adults, adult_degrees, np.zeros(len(age), np.int32), rng),
    ]
    source, target = np.concatenate(by_layer).T
    layer = np.repeat(np.arange(len(LAYERS), dtype=np.uint8), [len(pairs) for pairs in by_layer])
    at_school = layer == [each.name for each in LAYERS].index("school")
    place = np.where(at_school, school_of[source], NONE).astype(np.int32)
    return Edges(source, target, layer, place, np.empty(0, np.float32))


def _areas(census: Census) -> parts.Areas:
    shapes = shapely.to_wkb(census.shape, byte_order=1).tolist()
    return parts.Areas(
        texts(census.id),
        texts(census.name),
        texts(census.group),
        parts.starts(np.array([len(shape) for shape in shapes])),
        np.frombuffer(b"".join(shapes), np.uint8),
    )


def _places(sites: dict[str, Sites], school_of: NDArray[np.int32]) -> parts.Places:
    """Schools come first, so that a school's number is its place number."""
    listed = [(kind, code) for kind, each in sites.items() for code in each.id]
    uses = Counter(code for _, code in listed)
    return parts.Places(
        texts([code if uses[code] == 1 else f"{kind}-{code}" for kind, code in listed]),
        texts([name for each in sites.values() for name in each.name]),
        texts([kind for kind, _ in listed]),
        np.concatenate([each.location for each in sites.values()]),
        *parts.memberships(school_of, np.arange(len(school_of)), len(listed)),
    )
