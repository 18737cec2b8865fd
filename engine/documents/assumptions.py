"""What a scenario takes as given, and where each figure comes from."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from engine.documents.document import Block, Bullets, Heading, Paragraph, Table
from engine.errors import listing
from engine.population.parts import OCCUPANCY
from engine.results import findings
from engine.results.results import Results
from engine.results.wording import day_name
from engine.scenario.disease import Disease, Transmission
from engine.scenario.naming import label
from engine.scenario.presets import PRESETS
from engine.scenario.resources import Costs
from engine.scenario.scenario import Scenario
from engine.scenario.words import counted, layer_names

_ENTERED = "Entered for this scenario"
_HEADINGS, _WIDTHS = ["Input", "Value", "Source"], [2.7, 3.3, 4]
_SHARES = {"immune", "symptomatic", "stay_home", "fatality", "reporting.detection"}
_SHARES |= {"hospital.admission", "hospital.intensive_care"}
_ALWAYS_SHOWN = ("immune", "fatality")  # even a default of 0 is a strong assumption
_PHARMACY = "Infectious Diseases and Therapy (2015), doi:10.1007/s40121-015-0076-8"
_PRICES = {  # the label, the outcome that it prices, and the default's source
    "dose": ("A vaccine dose", "doses", _PHARMACY),
    "course": ("A course of a drug", "courses", _PHARMACY),
    "visit": ("Care for a reported case", "reported", _PHARMACY),
    "ward_day": ("A day on the ward", "ward_days", "Assumed"),
    "intensive_care_day": ("A day in intensive care", "intensive_care_days", "Assumed"),
    "work_day": (
        "A lost work day",
        "work_days_lost",
        "BMC Public Health (2011), doi:10.1186/1471-2458-11-353",
    ),
    "school_day": ("A lost school day", "school_days_lost", "Assumed"),
}


def blocks(plans: Sequence[Results]) -> Iterator[Block]:
    """Those of the first plan."""
    scenario, population = plans[0].scenario, plans[0].population
    preset = PRESETS.get(scenario.disease.preset or "")
    about = f"The disease is SIMID’s preset “{preset.title}”." if preset else "No preset is used."
    about += " A figure that was entered has no source on record, and nor have the measures."
    if len(plans) > 1:
        about += " These are plan A’s. The others share them, but for what differs above."
    yield from (Heading("Assumptions and their sources"), Paragraph(about))
    rows = [*_disease(scenario), *_start(scenario), *_beds(plans[0])]
    yield Table(_HEADINGS, rows, _WIDTHS)
    if prices := list(_prices(plans)):
        caption = "A default price is in US dollars of its source’s year, and is not converted."
        yield Heading("Prices")
        yield Table(_HEADINGS, prices, _WIDTHS, caption=caption)
    if population.notes:
        yield from (Heading("The population"), Bullets(population.notes))


def _disease(scenario: Scenario) -> Iterator[list[str]]:
    name = scenario.disease.preset
    sources = PRESETS[name].sources if name else {}
    preset = _figures(Disease.checked({"preset": name})) if name else {}
    for key, (value, is_default) in _figures(scenario.disease).items():
        is_share = key in _SHARES
        if key in sources:
            usual, source = preset[key][0], sources[key]
            if value != usual:
                source = f"{_ENTERED}, in place of the preset’s {_words(usual, is_share)}"
        elif not is_default:
            source = _ENTERED
        elif key in _ALWAYS_SHOWN:
            source = "Assumed, by default"
        else:
            continue
        is_period = isinstance(value, dict) and "distribution" in value
        yield [label(f"disease.{key}{'.days' * is_period}"), _words(value, is_share), source]


def _figures(disease: Disease) -> dict[str, tuple[Any, bool]]:
    """Each value and whether it is the default, by the keys that a preset has sources for."""
    values = disease.model_dump(mode="json", exclude_none=True, exclude={"preset"})
    given, figures = disease.model_dump(mode="json", exclude_defaults=True), {}
    for key, value in values.items():
        if key in ("hospital", "reporting"):
            figures |= {f"{key}.{k}": (v, k not in given.get(key, {})) for k, v in value.items()}
        else:
            figures[key] = value, key not in given
    return figures


def _words(value: Any, is_share: bool = False) -> str:
    if isinstance(value, str):  # a choice, a date, or an uncertain number as it was written
        return value.replace("_", " ") + " (as a share of 1)" * is_share
    if not isinstance(value, dict):
        number = np.format_float_positional(
            float(f"{value * (100 if is_share else 1):.9g}"), trim="-"
        )
        return number + "%" * is_share
    if "distribution" in value:
        spread = f", sd {_words(value['sd'])}" if "sd" in value else ""
        shape = f" ({value['distribution']}{spread})" * (value["distribution"] != "fixed")
        return _words(value["days"]) + shape
    return ", ".join(
        f"{_words(inner, is_share)} at ages {key}"
        if key[0].isdigit()
        else f"{_name(key)} {_words(inner)}"
        for key, inner in value.items()
    )


def _name(key: str) -> str:
    return (
        label(f"transmission.{key}") if key in Transmission.model_fields else key.replace("_", " ")
    )


def _start(scenario: Scenario) -> Iterator[list[str]]:
    cases = sum(len(each.people or ()) or each.count or 0 for each in scenario.index_cases)
    within = [name for each in scenario.index_cases for name in (each.place, each.area, each.layer)]
    places = list(dict.fromkeys(filter(None, within)))
    where = f", drawn from {listing(places)}" if places else ""
    yield ["First cases", f"{cases:,}{where}", _ENTERED]
    for each in scenario.imported_cases:
        amount = f"{each.count:,} at once" if each.per_day is None else f"{each.per_day:g} a day"
        span = f" for {counted(each.days, 'day')}" if each.days else ""
        first = day_name(scenario, each.start.day_number(scenario.start_date))
        yield ["Imported cases", f"{amount}{span}, from {first}", _ENTERED]
    for name, layer in scenario.layers.items():
        settings = layer.model_dump(exclude_none=True, exclude={"holidays"})
        said = [f"{key.replace('_', ' ')}: {value}".lower() for key, value in settings.items()]
        said += [counted(len(layer.holidays), "holiday")] if layer.holidays else []
        if said:
            yield [f"Contact in {layer_names([name])}", ", ".join(said), _ENTERED]


def _beds(results: Results) -> Iterator[list[str]]:
    assumed = (
        f"Assumed: {1 - OCCUPANCY:.0%} of the region’s hospital beds are free, and "
        f"{findings.INTENSIVE_SHARE:.0%} of those are for intensive care"
    )
    for kind, beds in findings.beds(results.tallies, results.scenario, results.population).items():
        name = f"Free {kind.replace('_', '-')} beds"
        yield [name, f"{beds['capacity']:,}", assumed if beds["is_assumed"] else _ENTERED]


def _prices(plans: Sequence[Results]) -> Iterator[list[str]]:
    """Those of what any plan uses."""
    costs, outcomes = plans[0].scenario.costs, [results.outcomes() for results in plans]
    for key, (name, outcome, source) in _PRICES.items():
        if any(each[outcome].any() for each in outcomes):
            price = getattr(costs, key)
            is_default = price == getattr(Costs(), key)
            source = f"Default. {source}" if is_default else _ENTERED
            yield [name, f"{price:,.12g} {costs.currency}", source]
    for number, measure in enumerate(plans[0].scenario.measures, 1):
        if price := measure.cost_per_day:
            yield [f"A day of measure {number}", f"{price:,.12g} {costs.currency}", _ENTERED]
