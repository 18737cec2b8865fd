"""Results as CSV files."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import repeat
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from engine.files.output import csv_rows, inert, write_csv
from engine.population.exporting import labels
from engine.population.population import Population
from engine.results.results import Results

_ROWS_AT_ONCE = 500_000


def write_daily(results: Results, path: Path) -> None:
    days = range(results.scenario.days + 1)
    dates = [results.scenario.date_of(day) or "" for day in days]
    series = {name: results.daily(name) for name in results.tallies.by_age}
    with csv_rows(path, ["replicate", "day", "date", *series]) as append:
        for row, replicate in enumerate(results.tallies.replicates.tolist()):
            counts = (values[row].tolist() for values in series.values())
            append(zip(repeat(replicate), days, dates, *counts))


def write_replicates(results: Results, path: Path) -> None:
    columns: dict[str, NDArray[Any]] = {
        "replicate": results.tallies.replicates,
        **results.outcomes(),
    }
    write_csv(path, list(columns), zip(*(each.tolist() for each in columns.values()), strict=True))


def write_areas(results: Results, path: Path) -> None:
    _write_means(results, path, "area", results.population.areas.id, results.tallies.by_area)


def write_places(results: Results, path: Path) -> None:
    if results.tallies.by_place:
        _write_means(results, path, "place", results.population.places.id, results.tallies.by_place)


def _write_means(
    results: Results, path: Path, what: str, ids: NDArray[Any], sums: dict[str, NDArray[Any]]
) -> None:
    days = range(results.scenario.days + 1)
    series = [(each / len(results.tallies.replicates)).round(6) for each in sums.values()]
    with csv_rows(path, [what, "day", *sums]) as append:
        for row, code in enumerate(ids.tolist()):
            append(zip(repeat(inert(code)), days, *(means[row].tolist() for means in series)))


def write_measures(results: Results, path: Path) -> None:
    tallies, measures = results.tallies, results.scenario.measures
    rows = (
        (
            replicate,
            position,
            start or "",
            start + measure.days - 1 if start and measure.days else "",
        )
        for replicate, starts in zip(
            tallies.replicates.tolist(), tallies.start_days.tolist(), strict=True
        )
        for position, (measure, start) in enumerate(zip(measures, starts, strict=True), 1)
    )
    write_csv(path, ["replicate", "measure", "start_day", "end_day"], rows)


@contextmanager
def line_list_writer(
    population: Population, path: Path
) -> Iterator[Callable[[NDArray[Any]], None]]:
    """Gives a function that appends infections, which may be too many to hold all at once."""
    people = labels(population.person_ids())
    layers = labels(layer.name for layer in population.layers)
    with csv_rows(path, ["replicate", "person", "day", "infector", "layer"]) as append:

        def write(line_list: NDArray[Any]) -> None:
            for first in range(0, len(line_list), _ROWS_AT_ONCE):
                rows = line_list[first : first + _ROWS_AT_ONCE]
                who, by_whom = people[rows["person"]], people[rows["infector"]]
                replicate, day = rows["replicate"].tolist(), rows["day"].tolist()
                append(zip(replicate, who, day, by_whom, layers[rows["layer"]], strict=True))

        yield write
