"""What the builder makes of a region's files, before anything is built."""

from typing import Any

from engine.errors import InputError
from engine.population.build.fit import TITLES, tables_for
from engine.population.build.inputs.census import AreaFiles
from engine.population.build.inputs.gathering import Inputs, gather, open_areas
from maps.geojson import drawing
from maps.models import Region
from maps.sources import builder_choices

MOST_UNMATCHED = 10_000


def preview(region: Region) -> dict[str, Any]:
    """As much as can be read. `problem` says what stands in the way of building, if anything."""
    areas = inputs = None
    problem = ""
    try:
        with builder_choices(region) as choices:
            areas = open_areas(choices)
            inputs = gather(choices, areas)
    except InputError as error:
        problem = " ".join(each.message for each in error.problems)
    found = _columns(areas) | {"geography": _geography(areas, inputs)} if areas else {}
    return {"problem": problem} | found | (_contents(inputs) if inputs else {})


def _columns(areas: AreaFiles) -> dict[str, Any]:
    tables = filter(None, [areas.boundaries, areas.counts])
    rows = list(areas.unmatched.rows.items())
    return {
        "headings": {
            table.source: list(dict.fromkeys(filter(None, table.headings))) for table in tables
        },
        "guesses": areas.guesses(),
        "areas_without_counts": areas.unmatched.areas,
        "counts_without_area": [{"id": code, "people": n} for code, n in rows[:MOST_UNMATCHED]],
    }


def _geography(areas: AreaFiles, inputs: Inputs | None) -> dict[str, Any]:
    if inputs is None:
        rows = [
            {"name": f"Feature {n}", "group": "", "people": None}
            for n in areas.boundaries.row_numbers
        ]
        return drawing(areas.shapes, rows)
    census = inputs.census
    columns = zip(census.name, census.group, census.people.tolist(), strict=True)
    return drawing(census.shape, [{"name": n, "group": g, "people": p} for n, g, p in columns])


def _contents(inputs: Inputs) -> dict[str, Any]:
    places = {
        "schools": inputs.schools.sites if inputs.schools else (),
        "hospitals": inputs.hospitals,
        "care homes": inputs.care_homes or (),
        "stations": inputs.stations,
    }
    counts = {"people": int(inputs.census.people.sum()), "areas": len(inputs.census.id)}
    return {
        "counts": counts | {kind: len(sites) for kind, sites in places.items() if len(sites)},
        "tables": [
            {"title": TITLES[topic], "source": source, "headings": margin.headings}
            for topic, (source, margin) in tables_for(inputs).items()
        ],
        "notes": list(dict.fromkeys(inputs.notes)),
    }
