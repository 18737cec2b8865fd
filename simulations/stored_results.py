"""A run's aggregates, into the database and out again."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from engine.results.results import Results
from engine.results.spread import spread
from engine.results.tallies import AREA_SERIES, SERIES, Tallies, check_series, pick_series
from simulations.models import AreaSeries, RegionSeries, Run


def prepare_to_store(run: Run, results: Results) -> Callable[[], None]:
    """Do the arithmetic now, and return the function that writes, to keep its transaction short."""
    daily = {name: results.daily(name) for name in (*SERIES, *results.stocks)}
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
    check_series(series, AREA_SERIES)
    if available and series not in available:  # it is zero throughout
        zeros = [0] * (run.scenario["days"] + 1)
        found = [(code, zeros) for code in rows.values_list("area__code", flat=True)]
    else:
        found = list(rows.values_list("area__code", f"sums__{series}"))
    return {
        "series": series,
        "replicates": run.scenario["replicates"],
        "areas": [code for code, _ in found],
        "sums": [sums for _, sums in found],
    }


def place_series(run: Run, series: str) -> dict[str, Any]:
    by_place = Tallies.from_bytes(bytes(run.region_series.tallies)).by_place
    check_series(series, AREA_SERIES)
    places = list(run.population.places.values("code", "name", "members")) if by_place else []
    return {
        "series": series,
        "replicates": run.scenario["replicates"],
        "places": [{"id": p["code"], "name": p["name"], "people": p["members"]} for p in places],
        "sums": pick_series(by_place, series, AREA_SERIES).tolist() if by_place else [],
    }
