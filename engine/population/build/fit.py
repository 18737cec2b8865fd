"""How well a built population matches its tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.population.build.inputs.demography import FEMALE, OPEN, Margin, Span, read_profile
from engine.population.build.inputs.gathering import Inputs
from engine.population.contacts import owners
from engine.population.parts import RELATIONS
from engine.population.population import Population

TITLES = {
    "ages": "Ages",
    "sizes": "Household sizes",
    "types": "Household types",
    "statuses": "Parents' status",
    "children": "Children in a family",
}
_LABELS = {
    "types": ["One family", "Several families", "No family"],
    "statuses": ["Married couple", "Common-law couple", "Lone mother", "Lone father"],
}
_MIXING_BANDS = [*(Span(age, age + 9) for age in range(0, 80, 10)), Span(80, OPEN)]


def tables_for(inputs: Inputs) -> dict[str, tuple[str, Margin]]:
    """For each topic, the table that it chiefly follows, and whose that is."""
    profile = {
        topic: table for each in read_profile(inputs.profile) for topic, table in each.items()
    }
    sources = {"areas": inputs.census.demography, "region": inputs.region_table, "profile": profile}
    return {
        topic: next(
            (source, tables[topic]) for source, tables in sources.items() if topic in tables
        )
        for topic in TITLES
    }


def fit_report(inputs: Inputs, population: Population) -> dict[str, Any]:
    built = _built_values(population)
    tables = []
    for topic, (source, margin) in tables_for(inputs).items():
        given: dict[Span, float] = {}
        for span, count in zip(
            margin.classes, np.nansum(margin.counts, axis=0).tolist(), strict=True
        ):
            given[span._replace(sex=None)] = given.get(span._replace(sex=None), 0) + count
        counts = np.bincount(built[topic], minlength=1)
        both = np.array(
            [(n, counts[span.first : span.last + 1].sum()) for span, n in given.items()]
        )
        percents = 100 * both / np.maximum(both.sum(axis=0), 1e-9)
        rows = [
            {
                "label": _LABELS[topic][span.first] if topic in _LABELS else str(span),
                "given": round(given[span], 3),
                "built": int(both[row, 1]),
                "given_percent": round(float(percents[row, 0]), 2),
                "built_percent": round(float(percents[row, 1]), 2),
            }
            for row, span in enumerate(given)
        ]
        gap = round(float(np.abs(np.diff(percents)).max()), 2)
        about = {"topic": topic, "title": TITLES[topic], "source": source, "largest_gap": gap}
        tables.append(about | {"rows": rows})
    return {
        "profile": inputs.profile,
        "seed": inputs.seed,
        "recipe": inputs.recipe.model_dump(mode="json", exclude_none=True),
        "columns": inputs.census.headings,
        "tables": tables,
        "mixing": {
            "bands": list(map(str, _MIXING_BANDS)),
            "contacts": _mixing(population).round(3).tolist(),
        },
    }


def _built_values(population: Population) -> dict[str, NDArray[np.integer]]:
    """Read back from the people themselves, so that the report cannot flatter the build."""
    people = population.people
    married, common_law, lone, child = (people.relation == n for n in range(1, len(RELATIONS)))
    heads = np.sort(
        np.concatenate([np.flatnonzero(married | common_law)[::2], np.flatnonzero(lone)])
    )
    sizes = np.bincount(people.household)
    families = np.bincount(people.household[heads], minlength=len(sizes))
    is_father = people.sex[heads] != FEMALE + 1
    return {
        "ages": people.age,
        "sizes": sizes,
        "types": np.array([2, 0, 1])[np.minimum(families, 2)],
        "statuses": np.where(lone[heads], 2 + is_father, common_law[heads]),
        "children": np.bincount(
            np.searchsorted(heads, np.flatnonzero(child)) - 1, minlength=len(heads)
        ),
    }


def _mixing(population: Population) -> NDArray[np.float64]:
    """Contacts on a weekday of one person in the row's band with people in the column's."""
    bands, contacts, pools = len(_MIXING_BANDS), population.contacts, population.pools
    band = np.minimum(population.people.age // 10, bands - 1)
    pairs = band.repeat(np.diff(contacts.start)) * bands + band[contacts.person]
    total = sum(np.bincount(part, minlength=bands**2) for part in np.array_split(pairs, 16))
    total = np.reshape(total, (bands, bands)).astype(np.float64)
    if circles := len(pools.layer):
        cells = owners(pools.crowd_start).astype(np.int64) * bands + band[pools.crowd_members]
        members = np.bincount(cells, minlength=circles * bands).reshape(circles, bands)
        circle = owners(pools.choice_start)
        share = np.diff(pools.choice_share, prepend=0) + (np.diff(circle, prepend=0) != 0) * (
            np.arange(len(circle)) > 0
        )
        met = members[pools.choice_crowd] / members.sum(axis=1)[pools.choice_crowd, None]
        total += (members[circle] * (share * pools.contacts_per_day[circle])[:, None]).T @ met
    return total / np.maximum(np.bincount(band, minlength=bands), 1)[:, None]
