"""A scenario that starts where the observations leave off."""

import datetime
from dataclasses import dataclass

import numpy as np

from engine.errors import InputError, Problem
from engine.observed import placing
from engine.observed.counts import NOUNS, Observed
from engine.observed.dates import spoken
from engine.observed.delays import Delays, Floats, share_counted
from engine.observed.infections import Infections, back_calculate
from engine.observed.moving import moved
from engine.population.population import Population
from engine.scenario.ages import age_table
from engine.scenario.disease import Disease
from engine.scenario.scenario import Scenario

_USUAL_R = 1.5  # assumed, where the scenario gives no R0
_FEW = 30
_MOST_MISFIT = 0.25


@dataclass(frozen=True)
class Started:
    scenario: Scenario
    as_of: datetime.date
    infections: int  # estimated, so far
    infectious: int  # this and the next are index cases
    exposed: int
    assumptions: tuple[str, ...]


def start_from(
    observed: Observed,
    scenario: Scenario,
    population: Population,
    *,
    as_of: datetime.date | None = None,
    immune_until: datetime.date | None = None,
) -> Started:
    """The scenario from the day after `as_of`, which is the last observed unless it is given.

    Give `immune_until` if the scenario's immunity already holds the infections over by that date.
    """
    as_of, disease = as_of or observed.last_date, scenario.disease
    days = _days_observed(observed, as_of)
    counts = observed.counts[: days // observed.period_days]
    cells = observed.cells[observed.cells["period"] < len(counts)]
    susceptible = population.people_by_age - placing.immune_by_age(disease, population)
    at_risk = susceptible * age_table(disease.susceptibility, 1)
    shares = share_counted(disease, observed.counted)
    _check_disease(disease, observed, at_risk @ shares)
    ages = placing.infected_ages(observed, cells, at_risk, shares)
    delays = Delays.of(disease, observed.counted, observed.by_onset, ages)
    share = float(ages @ shares)
    implied = np.nansum(counts) / (share * max(delays.counted.sum(), 1))
    # Those whom an earlier start made immune were susceptible when they were infected.
    earlier = (immune_until - observed.first_date).days + 1 if immune_until else 0
    held = (
        implied * np.nansum(counts[: max(earlier, 0) // observed.period_days]) / np.nansum(counts)
    )
    people = min(susceptible.sum() + held, len(population))
    _check_room(observed, implied, people)
    usual_r = (disease.transmission.r0 or 0) * people / len(population) or _USUAL_R
    found = back_calculate(observed, days, delays, share, people, usual_r)

    exposed, infectious, over = _states(found.daily, delays)
    if immune_until:
        until = max(len(found.daily) - max((as_of - immune_until).days, 0), 0)
        over -= _states(found.daily[:until], delays)[2]
    if not (wanted := _index_counts(infectious, exposed)):
        message = (
            f"By {spoken(as_of)}, nobody is likely to be infected still. Choose an earlier date."
        )
        raise InputError(Problem("as_of", message))
    totals = {"total_infections": round(over)}
    if observed.counted == "cases":
        totals["total_reported"] = int(np.nansum(counts[max(earlier, 0) // observed.period_days :]))
    values, changes = moved(scenario, as_of + datetime.timedelta(1), totals)
    values["name"] = f"{scenario.name[:160]}, as of {spoken(as_of)}"
    values["disease"].pop("immune_count", None)
    bands = observed.age_bands if observed.counted in ("cases", "ill") else ()
    values["disease"]["immune"] = placing.with_immunity(disease, population, over * ages, bands)
    recent = max(7, round(delays.generation))
    is_recent = cells["period"] >= len(counts) - max(recent // observed.period_days, 1)
    not_immune = (susceptible.sum() - over) / len(population)
    values["index_cases"] = placing.index_cases(cells[is_recent], population, wanted, not_immune)

    total, placed = (
        round(found.daily.sum()),
        sum(e["count"] for e in values["index_cases"] if len(e) > 2),
    )
    assumptions = [
        f"The scenario’s disease makes {share:.1%} of infections count as {NOUNS[observed.counted]}, "
        f"{delays.lag:.0f} days later on average. That gives about {total:,} infections by "
        f"{spoken(as_of)}.",
        f"Those of the last {delays.lag:.0f} days are mostly not seen yet. They follow the latest "
        f"trend, in which each case infects {found.last_r:.1f} others.",
        f"It starts with {wanted['infectious']:,} infectious and {wanted['exposed']:,} exposed, and "
        f"{round(over):,} more immune. Index cases begin their periods afresh, so somebody part-way "
        "through one counts partly as in the next state.",
        f"{placed:,} of them are placed like the cases of the last {recent} days, and the rest "
        "anywhere. Immunity is spread over the whole region.",
        "Hospitals start empty and index cases are reported anew, so the first days of those "
        "curves are not to be relied on. The start is one estimate: ranges do not show its doubt.",
        *_warnings(counts, found, disease),
        *changes,
    ]
    return Started(
        Scenario.from_dict(values), as_of, total, **wanted, assumptions=tuple(assumptions)
    )


def _days_observed(observed: Observed, as_of: datetime.date) -> int:
    some = np.flatnonzero(observed.counts > 0)
    if not len(some):
        raise InputError("No count for the whole region is above zero, so nothing would start.")
    first = observed.first_date + datetime.timedelta((int(some[0]) + 1) * observed.period_days - 1)
    if not first <= as_of <= observed.last_date:
        message = f"Choose a date from {spoken(first)} to {spoken(observed.last_date)}."
        raise InputError(Problem("as_of", message))
    return (as_of - observed.first_date).days + 1


def _check_disease(disease: Disease, observed: Observed, countable: float) -> None:
    if disease.transmission.way == "attack_rate":
        message = "An attack rate is of a whole outbreak, not of its remainder. Give R0 or a rate."
        raise InputError(Problem("disease.transmission", message))
    if not countable:
        raise InputError(
            f"This scenario’s disease gives no {NOUNS[observed.counted]}, so they cannot say how "
            "many are infected. Give it a share for them, and somebody who is not immune."
        )


def _check_room(observed: Observed, infections: float, people: float) -> None:
    if infections > people:
        raise InputError(
            f"These {NOUNS[observed.counted]} imply {infections:,.0f} infections, but only "
            f"{people:,.0f} people can be infected. Check the region, the immunity, and the "
            "share of infections that are counted."
        )


def _states(daily: Floats, delays: Delays) -> tuple[float, float, float]:
    """Exposed, infectious and over, at the end of the last day."""
    latest = daily[::-1][: len(delays.as_exposed)]
    exposed, infectious = (
        float(latest @ worth[: len(latest)]) for worth in (delays.as_exposed, delays.as_infectious)
    )
    return exposed, infectious, max(float(daily.sum()) - exposed - infectious, 0)


def _index_counts(infectious: float, exposed: float) -> dict[str, int]:
    total = round(infectious + exposed)
    return {"infectious": round(infectious), "exposed": total - round(infectious)} if total else {}


def _warnings(counts: Floats, found: Infections, disease: Disease) -> list[str]:
    warnings = []
    if np.nansum(counts) < _FEW:
        warnings.append("With so few cases, the trend rests mostly on the scenario’s transmission.")
    last = np.flatnonzero(np.isfinite(counts))[-7:]
    seen, expected = counts[last].sum(), found.expected[last].sum()
    if abs(seen - expected) > _MOST_MISFIT * expected + 3 * np.sqrt(expected):
        warnings.append(
            f"The trend fits poorly: it gives {expected:,.0f} for the latest counts, which come to "
            f"{seen:,.0f}. If they are incomplete, start from an earlier date."
        )
    if disease.uncertain:
        warnings.append("The estimate uses the median of each uncertain input.")
    if disease.waning or disease.drift:
        warnings.append("Immunity from the start never wanes, and any drift begins again.")
    return warnings
