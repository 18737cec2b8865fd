"""How often a fit's intervals hold the truth, and how often it raises a false alarm."""

import datetime
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.measuring import Row
from engine import Population, Scenario, build_population, simulate
from engine.analysis.fitting.fit import Fit
from engine.analysis.study import Done, Study
from engine.observed.counts import Observed
from engine.parallel import in_processes
from tests.samples import write_areas

_TRUTHS, _RUNS, _DAYS, _AREAS, _PEOPLE = 60, 400, 28, 10, 50
_START = datetime.date(2027, 1, 11)
_RANGES = {"rate": (0.006, 0.016), "detection": (0.2, 0.9)}
_INTERVALS = {0.5: ("lower_quartile", "upper_quartile"), 0.95: ("low", "high")}


def measure(scratch: Path) -> Iterator[Row]:
    areas = [{"id": n, "population": _PEOPLE} for n in range(_AREAS)]
    village = build_population(write_areas(scratch / "village.geojson", areas))
    lows, highs = np.array(list(_RANGES.values())).T
    truths = np.random.default_rng(1).uniform(lows, highs, (_TRUTHS, len(_RANGES)))
    reports = _reports([_study(village, each, n) for n, each in enumerate(truths.tolist(), 1)])
    for claimed, (low, high) in _INTERVALS.items():
        held = np.array(
            [
                [e[low] <= value <= e[high] for e, value in zip(r["estimates"], truth, strict=True)]
                for r, truth in zip(reports, truths, strict=True)
            ]
        ).sum(axis=0)
        fewest, most = stats.binom.interval(0.99, _TRUTHS, claimed)
        yield Row(
            f"Fits to {_TRUTHS} known outbreaks whose {claimed:.0%} interval holds the truth",
            ", ".join(f"{n} for {name}" for name, n in zip(_RANGES, held, strict=True)),
            f"{fewest:.0f} to {most:.0f}",
            bool(((fewest <= held) & (held <= most)).all()),
        )
    widths = np.median([[e["high"] - e["low"] for e in r["estimates"]] for r in reports], axis=0)
    yield Row(
        "Their median 95% interval, as a share of the range",
        ", ".join(
            f"{w:.0%} for {n}" for n, w in zip(_RANGES, widths / (highs - lows), strict=True)
        ),
    )
    most = stats.binom.ppf(0.99, _TRUTHS, 0.05)
    flagging = sum(bool(each["areas"]) for each in reports)
    poor = sum(any(w["kind"] == "poor_fit" for w in each["warnings"]) for each in reports)
    yield Row(
        f"Those that flag any of {_AREAS} areas, and that are called poor",
        f"{flagging} and {poor}",
        f"at most {most:.0f} each",
        max(flagging, poor) <= most,
    )


def _scenario(rate: float, detection: float, seed: int) -> Scenario:
    disease = {
        "transmission": {"rate_per_hour": rate},
        "latent": {"days": 1},
        "infectious": {"days": 3},
        "reporting": {"detection": detection},
    }
    keys = {"start_date": _START, "days": _DAYS, "index_cases": [{"count": 10}]}
    return Scenario.from_dict({"disease": disease, "seed": seed, **keys})


def _study(village: Population, truth: list[float], seed: int) -> Study:
    """Of an outbreak whose luck no run of the fit shares."""
    tallies = simulate(_scenario(truth[0], truth[1], 1 + seed), village).tallies
    by_area = tallies.by_area["new_reported"][:, 1:].astype(np.float64)
    observed = Observed("cases", _START, 1, by_area.sum(axis=0), by_area)
    return Fit.checked({"vary": _RANGES, "runs": _RUNS}).to(observed, _scenario(0, 1, 1), village)


def _reports(studies: list[Study]) -> list[dict[str, Any]]:
    """The first round does not depend on the observations, so it is run once for all."""
    first = [(trial, studies[0].run(trial)) for trial in studies[0].next_trials([])]
    with in_processes(partial(_finish, studies, first), 2) as finish_each:
        return list(finish_each(range(len(studies))))


def _finish(studies: list[Study], first: Done, number: int) -> dict[str, Any]:
    study, done = studies[number], list(first)
    while trials := study.next_trials(done):
        done += [(trial, study.run(trial)) for trial in trials]
    return study.report(done)
