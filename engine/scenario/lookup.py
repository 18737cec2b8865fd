"""From the names in a scenario to the numbers in a population."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, Problem, listing, suggestion
from engine.population.parts import UNKNOWN_AGE, Areas, Layer, Places
from engine.population.population import Population
from engine.scenario.scenario import Scenario
from engine.schema.section import Section


def layer_number(population: Population, name: str, key: str) -> int:
    names = [layer.name for layer in population.layers]
    if name not in names:
        raise InputError(Problem(key, f"There is no layer '{name}'. {suggestion(name, names)}"))
    return names.index(name)


def layers_in(scenario: Scenario, population: Population) -> list[Layer]:
    """The population's layers with the scenario's hours."""
    layers = list(population.layers)
    for name, settings in scenario.layers.items():
        number = layer_number(population, name, f"layers.{name}")
        layers[number] = layers[number]._replace(**settings.model_dump(exclude_none=True))
    return layers


def numbered(table: Areas | Places, name: str, key: str) -> int:
    """The area or place with this id or, failing that, the only one with this name."""
    noun = "area" if isinstance(table, Areas) else "place"
    found = np.flatnonzero(table.id == name)
    if len(found) == 0:
        found = np.flatnonzero(np.char.lower(table.name) == name.lower())
    if len(found) == 1:
        return int(found[0])
    if len(found):
        ids = listing(table.id[found].tolist())
        raise InputError(
            Problem(key, f"More than one {noun} is named '{name}'. Use its id: {ids}.")
        )
    hint = suggestion(name, [*table.name.tolist(), *table.id.tolist()])
    raise InputError(Problem(key, f"There is no {noun} '{name}'. {hint}"))


def person_numbers(population: Population, ids: Sequence[str], key: str) -> NDArray[np.int32]:
    if len(population.people.id):
        found = np.flatnonzero(np.isin(population.people.id, ids))
        number_of = dict(zip(population.people.id[found].tolist(), found.tolist(), strict=True))
    else:
        plain = (int(name) for name in ids if name.isdecimal())
        number_of = {str(number): number - 1 for number in plain if 1 <= number <= len(population)}
    if unknown := [name for name in ids if name not in number_of]:
        fix = "`simid population export` lists everyone's id."
        raise InputError(Problem(key, f"Nobody has the id {listing(unknown)}. {fix}"))
    return np.array([number_of[name] for name in ids], np.int32)


def require_ages(scenario: Scenario, population: Population) -> None:
    """Refuse values by age band where some people's ages are not known."""
    if unknown := int(population.people_by_age[UNKNOWN_AGE]):
        message = (
            f"This is given by age, but {unknown:,} people have no age. "
            "Give one number, or import the population with ages."
        )
        if problems := [Problem(key, message) for key in _keys_by_age(scenario.disease, "disease")]:
            raise InputError(*problems)


def _keys_by_age(value: Any, key: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield key
    elif isinstance(value, Section):
        for name, inner in value:
            yield from _keys_by_age(inner, f"{key}.{name}")
