"""Scenarios and results in plain words."""

from typing import Any, NamedTuple

from django.template.defaultfilters import pluralize
from django.utils.formats import date_format

from engine.scenario.ages import AgeValues
from engine.scenario.introductions import IndexCases
from engine.scenario.period import Period
from engine.scenario.scenario import Scenario
from frontend.forms.scenario import WAYS
from maps.models import StoredPopulation


class Headline(NamedTuple):
    label: str
    figure: str
    range: str
    remark: str = ""


def headlines(scenario: Scenario, summary: dict[str, Any]) -> list[Headline]:
    outcomes = summary["outcomes"]

    def headline(label: str, outcome: str, style: Any, remark: str = "") -> Headline:
        median, low, high = (style(outcomes[outcome][key]) for key in ("median", "low", "high"))
        return Headline(label, median, f"{low} to {high}" if low != high else "", remark)

    def day(number: float) -> str:
        date = scenario.date_of(round(number))
        return (
            date_format(date, "j M Y").replace(" ", "\N{NO-BREAK SPACE}")
            if date
            else f"Day {number:.0f}"
        )

    count = "{:,.0f}".format
    return [
        headline(
            "Infections", "infections", count, f"{outcomes['attack_rate']['median']:.1%} of people"
        ),
        headline("Infectious at the peak", "peak_infectious", count),
        headline("Peak", "peak_day", day),
        headline("Deaths", "deaths", count),
        headline("Fall ill", "ill", count),
        headline("Admissions", "admissions", count),
        headline("Work days lost", "work_days_lost", count),
        headline(f"Cost, {summary['currency']}", "cost", count),
    ]


def inputs(scenario: Scenario, population: StoredPopulation) -> dict[str, str]:
    disease = scenario.disease
    way = disease.transmission.way
    immune = _by_age(disease.immune, 100, "%")
    if disease.immune_count is not None:
        immune = _by_age(disease.immune_count, unit=" people")
    return {
        WAYS[way]: _by_age(getattr(disease.transmission, way)),
        "Latent period": _period(disease.latent) if disease.latent else "None (SIR)",
        "Infectious period": _period(disease.infectious),
        "Immune at the start": immune,
        "Deaths per infection": _by_age(disease.fatality, 100, "%"),
        "Index cases": "; ".join(_index_cases(each, population) for each in scenario.index_cases)
        or "None",
        "Measures": ", ".join(measure.kind for measure in scenario.measures).capitalize() or "None",
        "Run": f"{counted(scenario.days, 'day')}, {counted(scenario.replicates, 'replicate')}, "
        f"seed {scenario.seed}",
    }


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{pluralize(number)}"


def _by_age(values: AgeValues, scale: float = 1, unit: str = "") -> str:
    if isinstance(values, dict):
        bands = (f"{_by_age(value, scale, unit)} at ages {band}" for band, value in values.items())
        return ", ".join(bands)
    return f"{values * scale:,.10g}{unit}"


def _period(period: Period) -> str:
    spread = f", sd {_by_age(period.sd)}" if period.sd is not None else ""
    return f"{_by_age(period.days, unit=' days')} ({period.distribution}{spread})"


def _index_cases(group: IndexCases, population: StoredPopulation) -> str:
    places = population.places.filter(code=group.place).values_list("name", flat=True)
    areas = population.areas.filter(code=group.area).values_list("name", flat=True)
    within = [places.first() or group.place, areas.first() or group.area, group.layer]
    where = " and ".join(filter(None, within))
    if group.people:
        return f"{len(group.people):,} named, {group.state}"
    return f"{group.count:,} {group.state}, {f'in {where}' if where else 'anywhere'}"
