"""How two scenarios differ."""

from collections.abc import Iterator
from typing import Any

from engine.scenario.scenario import Scenario


def differences(one: Scenario, other: Scenario) -> list[tuple[str, str, str]]:
    """Each key that differs, with its value in each. A measure is given as its sentence."""
    first, second = dict(_leaves(one)), dict(_leaves(other))
    return [
        (key, first.get(key, "not set"), second.get(key, "not set"))
        for key in first | second
        if first.get(key) != second.get(key) and not _is_said_by_sentences(key, first, second)
    ]


def _leaves(scenario: Scenario) -> Iterator[tuple[str, str]]:
    for position, measure in enumerate(scenario.measures, 1):
        yield f"measures[{position}]", f"“{measure.sentence()}”"
    yield from _flat("", scenario.to_dict())


def _flat(key: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(f"{key}.{name}".lstrip("."), inner)
    elif isinstance(value, list):
        for position, inner in enumerate(value, 1):
            yield from _flat(f"{key}[{position}]", inner)
    else:
        yield key, f"{value:.15g}" if isinstance(value, float) else str(value)


def _is_said_by_sentences(key: str, first: dict[str, str], second: dict[str, str]) -> bool:
    """Where the sentences differ, they say enough."""
    measure, dot, _ = key.partition(".")
    return (
        bool(dot) and measure.startswith("measures[") and first.get(measure) != second.get(measure)
    )
