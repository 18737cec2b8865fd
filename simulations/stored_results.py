"""A run's aggregates, into the database and out again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from engine.errors import InputError, Problem, suggestion
from engine.results.results import Results, spread
from engine.results.tallies import Tallies
from simulations.models import AreaSeries, RegionSeries, Run


def prepare_to_store(run: Run, results: Results) -> Callable[[], None]:
    """Do the arithmetic now, and return the function that writes, to keep its transaction short."""
    daily = {name: results.daily(name) for name in results.tallies.by_age}
    daily["infections"] = daily["new_infections"].cumsum(axis=1)
    region = RegionSeries(
        run=run,
        tallies=replace(results.tallies, by_area={}).to_bytes(),
        curves={name: spread(counts) for name, counts in daily.items()},
    )
    sums = {name: counts.tolist() for name, counts in results.tallies.by_area.items()}
    areas = [
        AreaSeries(
            run=run, area_id=area, sums={name: rows[position] for name, rows in sums.items()}
        )
        for area, position in run.population.areas.values_list("pk", "position")
    ]
    run.summary = results.summary()

    def store() -> None:
        run.save(update_fields=["summary"])
        region.save()
        AreaSeries.objects.bulk_create(areas, batch_size=300)

    return store


def curves(run: Run) -> dict[str, Any]:
    return RegionSeries.objects.values_list("curves", flat=True).get(run=run)


def area_series(run: Run, series: str) -> dict[str, Any]:
    """One series for every area. The sums are whole numbers, which are exact and compress well."""
    rows = run.area_series.order_by("area__position")
    available = rows.values_list("sums", flat=True).first()
    _check_series(series, available)
    found = list(rows.values_list("area__code", f"sums__{series}")) if available else []
    return {
        "series": series,
        "replicates": run.scenario["replicates"],
        "areas": [code for code, _ in found],
        "sums": [sums for _, sums in found],
    }


def place_series(run: Run, series: str) -> dict[str, Any]:
    by_place = Tallies.from_bytes(bytes(run.region_series.tallies)).by_place
    _check_series(series, by_place)
    places = list(run.population.places.values("code", "name", "members")) if by_place else []
    return {
        "series": series,
        "replicates": run.scenario["replicates"],
        "places": [{"id": p["code"], "name": p["name"], "people": p["members"]} for p in places],
        "sums": by_place[series].tolist() if by_place else [],
    }


def _check_series(series: str, available: dict[str, Any] | None) -> None:
    if available and series not in available:
        raise InputError(Problem("series", f"Name a series. {suggestion(series, available)}"))
