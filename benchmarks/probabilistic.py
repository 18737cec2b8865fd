"""The probabilistic model beside the mean of stochastic runs, and its memory."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.building import DATA
from benchmarks.measuring import Row, simid
from engine import Population, Scenario, build_population, import_population, simulate
from engine.schema.yaml_text import dump_yaml

_RUNS = 1000
# Latent days, infectious days and the chance in one contact.
_DISEASES = {"measles": (8, 5, 0.9), "influenza 1": (2, 5, 0.1), "influenza 2": (1, 3, 0.1)}
_INFLUENZA: dict[str, Any] = {
    "days": 180,
    "disease": {"preset": "h1n1-2009", "transmission": {"r0": 1.6}},
    "index_cases": [{"count": 10}],
}


def measure(scratch: Path) -> Iterator[Row]:
    if not DATA.is_dir():
        yield Row("The probabilistic model", f"not run: the public files are not in {DATA}")
        return
    campus = import_population(DATA / "networks" / "enrollments.csv", format="memberships")
    degrees = campus.contacts.start[1:] - campus.contacts.start[:-1]
    first = campus.person_ids()[int(degrees.argsort(kind="stable")[len(campus) // 2])]
    for name, (latent, infectious, chance) in _DISEASES.items():
        values = {
            "days": 250,
            "disease": {
                "transmission": {"probability_per_contact": chance},
                "latent": {"days": latent},
                "infectious": {"days": infectious},
            },
            "contacts": {"per_hour": 3},
            "layers": {"contact": {"hours_per_day": 0.6}},
            "index_cases": [{"people": [first]}],
        }
        yield _beside_runs(f"{name} on a campus", values, campus, 0.03)
    examples = Path(__file__).parents[1] / "examples"
    town = build_population(examples / "areas.geojson", schools=examples / "schools.csv")
    yield _beside_runs("2009 influenza in the example town", _INFLUENZA, town, None)
    yield from _memory(scratch)


def _beside_runs(
    what: str, values: dict[str, Any], population: Population, margin: float | None
) -> Row:
    scenario, shown = Scenario.from_dict(values), ("infections", "peak_infectious", "peak_day")
    runs = simulate(scenario.replace(replicates=_RUNS * 8 // 5), population, workers=2).outcomes()
    took_off = (runs["died_out"] == 0).nonzero()[0][:_RUNS]
    means = [runs[name][took_off].mean() for name in shown]
    plain, corrected = (
        simulate(scenario.replace(model="probabilistic", backflow_correction=is_on), population)
        for is_on in (False, True)
    )
    total, peak, day = (plain.outcomes()[name][0] for name in shown)
    gaps = [each.outcomes()["infections"][0] / means[0] - 1 for each in (plain, corrected)]
    return Row(
        f"Probabilistic model, {what}, against {len(took_off):,} runs that take off",
        f"{total:,.0f} infections against {means[0]:,.0f}: {gaps[0]:+.1%}, or {gaps[1]:+.1%} "
        f"corrected; a peak of {peak:,.0f} on day {day} against {means[1]:,.0f} on {means[2]:.0f}",
        f"within {margin:.0%}" if margin else "",
        margin is None or abs(gaps[0]) <= margin,
    )


def _memory(scratch: Path) -> Iterator[Row]:
    if not (scratch / "peel").exists():
        files = DATA / "peel" / "clean"
        options = ("--schools", files / "schools.csv", "--hospitals", files / "hospitals.csv")
        simid("population", "build", files / "areas.geojson", *options, "--out", scratch / "peel")
    found = []
    for days in (60, 240):
        values = _INFLUENZA | {"model": "probabilistic", "population": "peel", "days": days}
        (scratch / "expected.yaml").write_text(dump_yaml(values))
        found.append(simid("run", scratch / "expected.yaml", "--out", scratch / "expected"))
    (_, short), (seconds, long) = found
    yield Row(
        "Probabilistic model, `simid run` of 2009 influenza on Peel",
        f"{short:,.0f} MB for 60 days; {long:,.0f} MB and {seconds:.0f} s for 240",
        "under 2,000 MB",
        long < 2000,
    )
