"""A scenario's parameters in plain words."""

from engine.scenario.ages import AgeValues
from engine.scenario.introductions import IndexCases
from engine.scenario.period import Period
from engine.scenario.scenario import Scenario
from engine.scenario.words import counted
from frontend.forms.editor.fields import WAYS
from maps.models import StoredPopulation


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
        "Run": f"{counted(scenario.days, 'day')}, {counted(scenario.replicates, 'replicate')}, "
        f"seed {scenario.seed}",
    }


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
