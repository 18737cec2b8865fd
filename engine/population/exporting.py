"""A population as tables that `import_population` reads again."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.files.output import csv_rows, inert, whole_folder, write_csv
from engine.population.contacts import edges_from
from engine.population.parts import SEXES, UNKNOWN_AGE, Edges
from engine.population.population import Population

_FILES = {"people.csv", "edges.csv", "layers.csv"}
_ROWS_AT_ONCE = 500_000


def export_population(population: Population, folder: str | os.PathLike[str]) -> None:
    """Write people.csv, edges.csv and layers.csv."""
    ids = labels(population.person_ids())
    with whole_folder(Path(folder), _FILES.__contains__) as scratch:
        _write_people(population, ids, scratch / "people.csv")
        _write_edges(population, ids, scratch / "edges.csv")
        write_csv(
            scratch / "layers.csv",
            ["layer", "hours_per_day", "weekdays_only"],
            [(inert(name), hours, str(days).lower()) for name, hours, days in population.layers],
        )


def labels(names: Iterable[str]) -> NDArray[np.object_]:
    """Cells for these names, to be indexed by number. `NONE` finds the blank at the end."""
    return np.array([*map(inert, names), ""], object)


def _write_people(population: Population, ids: NDArray[np.object_], path: Path) -> None:
    people, households = population.people, population.households
    numbered = map(str, range(1, len(households.location) + 1))
    columns = [
        ids[:-1],
        labels(map(str, range(UNKNOWN_AGE)))[people.age],
        labels(SEXES)[people.sex],
        labels(population.areas.id.tolist())[people.area],
        labels(households.id.tolist() or numbered)[people.household],
    ]
    write_csv(path, ["id", "age", "sex", "area", "household"], zip(*columns, strict=True))


def _write_edges(population: Population, ids: NDArray[np.object_], path: Path) -> None:
    edges = edges_from(population.contacts)
    layers = labels(layer.name for layer in population.layers)
    places = labels(population.places.id.tolist())
    with csv_rows(path, ["source", "target", "layer", "place", "weight"]) as append:
        for first in range(0, len(edges.source), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            source, target, layer, place, weight = Edges._make(column[rows] for column in edges)
            weights = weight.astype(str).tolist() or ["1"] * len(source)
            columns = ids[source], ids[target], layers[layer], places[place], weights
            append(zip(*columns, strict=True))
