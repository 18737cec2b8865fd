"""The builder's input files, read and checked."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.errors import InputError, listing
from engine.files.delimited import read_table
from engine.files.geometry import read_boundaries
from engine.files.table import Column, Table
from engine.population.parts import MAX_AGE, MAX_PEOPLE

AREA_ID = Column("id", ("area id", "area", "code", "geoid", "ctuid", "dauid"), "--id")
POPULATION = Column("population", ("pop", "total population", "people"), "--population")
HOUSEHOLDS = Column("households", ("hh", "total households", "dwellings"), "--households")
GROUP = Column("municipality", ("group",), "--group")
NAME = Column("name", ("area name", "school name", "school", "hospital name", "hospital"))
PLACE_ID = Column("id", ("school id", "school number", "hospital id"))
LATITUDE, LONGITUDE = Column("latitude", ("lat",)), Column("longitude", ("lon", "long", "lng"))
MIN_AGE, MAX_AGE_COLUMN = Column("min_age"), Column("max_age")
ENROLMENT = Column("enrolment", ("enrollment", "pupils", "students"))

SCHOOL_AGES = (4, 17)  # assumed where a school gives none
_NEAR_DEGREES = 1


@dataclass(frozen=True)
class Census:
    id: list[str]
    name: list[str]
    group: list[str]
    shape: NDArray[np.object_]
    people: NDArray[np.int64]
    households: NDArray[np.float64]  # NaN where not counted


@dataclass(frozen=True)
class Sites:
    id: list[str]
    name: list[str]
    location: NDArray[np.float64]  # (sites, 2) longitude and latitude


@dataclass(frozen=True)
class Schools(Sites):
    min_age: NDArray[np.float64]
    max_age: NDArray[np.float64]
    enrolment: NDArray[np.float64]  # NaN where not known


NO_SITES = Sites([], [], np.empty((0, 2)))


@dataclass(frozen=True)
class CensusColumns:
    id: Column = AREA_ID
    population: Column = POPULATION
    households: Column = HOUSEHOLDS
    group: Column = GROUP


def read_census(
    areas: Path, counts: Path | None, columns: CensusColumns, crs: str | None, notes: list[str]
) -> Census:
    boundaries = read_boundaries(areas, crs)
    shapes = table = boundaries.table
    notes += shapes.notes
    if counts:
        table = read_table(counts, [columns.id, AREA_ID, columns.population, columns.households])
        notes += table.notes
        ids, table = _joined(shapes, table, columns, notes)
    else:
        ids = shapes.ids(columns.id)

    def holder(column: Column) -> Table:
        in_shapes_alone = column.among(shapes.headings) and not column.among(table.headings)
        return shapes if in_shapes_alone else table

    people = table.numbers(columns.population, 0, MAX_PEOPLE, whole=True).astype(np.int64)
    if not 0 < people.sum() <= MAX_PEOPLE:
        raise InputError(
            f"{table.source} counts {people.sum():,} people, and a region holds from 1 to "
            f"{MAX_PEOPLE:,}. Check the population column."
        )
    names = holder(NAME).texts(NAME, "")
    return Census(
        ids,
        [name or code for name, code in zip(names, ids, strict=True)],
        holder(columns.group).texts(columns.group, ""),
        boundaries.shapes,
        people,
        holder(columns.households).numbers(
            columns.households, 0, MAX_PEOPLE, whole=True, default=np.nan
        ),
    )


def _joined(
    shapes: Table, counts: Table, columns: CensusColumns, notes: list[str]
) -> tuple[list[str], Table]:
    """The areas' ids, and the row of `counts` for each."""
    # A chosen id heading need only be in one of the two files.
    shape_id, count_id = (
        AREA_ID
        if columns.id.among(other.headings) and not columns.id.among(own.headings)
        else columns.id
        for own, other in ((shapes, counts), (counts, shapes))
    )
    ids = shapes.ids(shape_id)
    wanted, cells = set(ids), counts.texts(count_id, "")
    inside = counts.rows([row for row, cell in enumerate(cells) if cell in wanted])
    row_of = {code: row for row, code in enumerate(inside.ids(count_id))}
    heads = counts.texts(columns.population, "")
    outside = [
        f"{cell} (population {people or 'not given'})"
        for cell, people in zip(cells, heads, strict=True)
        if cell not in wanted
    ]
    left_out = f"Rows of {counts.source} with no boundary: {listing(outside, 5)}."
    if missing := [code for code in ids if code not in row_of]:
        raise InputError(
            f"{counts.source} has no row for these areas of {shapes.source}: {listing(missing)}. "
            f"Add the rows or correct the ids. {left_out if outside else ''}".strip()
        )
    if outside:
        notes.append(f"{left_out} They were left out.")
    return ids, inside.rows([row_of[code] for code in ids])


def read_schools(path: Path, census: Census, notes: list[str]) -> Schools:
    table, sites = _read_sites(path, "school", census, notes)
    min_age = table.numbers(MIN_AGE, 0, MAX_AGE, whole=True, default=np.nan)
    max_age = table.numbers(MAX_AGE_COLUMN, 0, MAX_AGE, whole=True, default=np.nan)
    if unaged := int((np.isnan(min_age) | np.isnan(max_age)).sum()):
        ages = f"{SCHOOL_AGES[0]} to {SCHOOL_AGES[1]}"
        notes.append(f"Ages {ages} are assumed for schools that give none ({unaged:,}).")
    min_age, max_age = map(np.nan_to_num, (min_age, max_age), (True, True), SCHOOL_AGES)
    if (reversed_ages := min_age > max_age).any():
        message = "its min_age is above its max_age. Correct them."
        raise table.error(int(np.argmax(reversed_ages)), None, message)
    enrolment = table.numbers(ENROLMENT, 0, 1_000_000, whole=True, default=np.nan)
    return Schools(sites.id, sites.name, sites.location, min_age, max_age, enrolment)


def read_hospitals(path: Path, census: Census, notes: list[str]) -> Sites:
    return _read_sites(path, "hospital", census, notes)[1]


def _read_sites(path: Path, kind: str, census: Census, notes: list[str]) -> tuple[Table, Sites]:
    table = read_table(path, [NAME, LATITUDE, LONGITUDE])
    notes += table.notes
    names = table.texts(NAME)
    if not names:
        raise InputError(f"{table.source} has a header but no rows. Add them.")
    numbered = [f"{kind}-{number + 1}" for number in range(len(table))]
    location = np.column_stack(
        [table.numbers(LONGITUDE, -180, 180), table.numbers(LATITUDE, -90, 90)]
    )
    region = shapely.box(*shapely.total_bounds(census.shape)).buffer(_NEAR_DEGREES)
    if not shapely.contains_xy(region, *location.T).any():
        raise InputError(
            f"{table.source}: no {kind} is in or near the region. Check that the file is this "
            "region's, and that latitude and longitude are not swapped."
        )
    return table, Sites(table.ids(PLACE_ID) if table.has(PLACE_ID) else numbered, names, location)
