"""The one definition of what can be simulated."""

import datetime
import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from engine.errors import InputError, Problem
from engine.files.text import read_text
from engine.scenario.disease import Disease
from engine.scenario.measures import AnyMeasure
from engine.schema.section import Section, refuse
from engine.schema.values import Count, Date, Days, Name, Number, Text
from engine.schema.yaml_text import parse_yaml

FORMAT_VERSION = 1


class LayerSettings(Section):
    """When a layer's contacts meet. What is left out comes from the population."""

    hours_per_day: Annotated[float, Number(0, 24, "a number of hours")] | None = None
    weekdays_only: bool | None = None


class IndexCases(Section):
    """People infected at the start: named ones, or a number drawn from a place, layer or area."""

    people: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    count: Count | None = None
    place: Name | None = None
    """A place's id or name."""
    layer: Name | None = None
    area: Name | None = None
    """An area's id or name."""
    state: Literal["infectious", "exposed"] = "infectious"

    @model_validator(mode="after")
    def _named_or_counted(self) -> Self:
        if len(self.given("people", "count")) != 1:
            raise ValueError("Give exactly one of: count, people.")
        if self.people and (within := self.given("place", "layer", "area")):
            refuse(within[0], "This goes with count, not with people. Remove it.")
        return self


class Scenario(Section):
    """A disease, a population, how the outbreak starts and what is done about it."""

    version: Annotated[int, Number(1, 1000, whole=True)] = FORMAT_VERSION
    """The version of this format."""
    name: Name = "Untitled scenario"
    model: Literal["network"] = "network"
    population: Annotated[str, Text(4000)] | None = None
    """A population's folder, relative to the scenario file. On a server, a region's id."""
    start_date: Date | None = None
    """The date of day 1. Without it, day 1 is a Monday."""
    days: Days
    replicates: Annotated[int, Number(1, 100_000, "a whole number", whole=True)] = 1
    seed: Annotated[int, Number(0, 10**15 - 1, "a whole number", whole=True)] = 1
    disease: Disease
    layers: dict[Name, LayerSettings] = {}
    index_cases: Annotated[tuple[IndexCases, ...], Field(max_length=10_000)]
    measures: Annotated[tuple[AnyMeasure, ...], Field(max_length=1000)] = ()

    @classmethod
    def from_dict(cls, values: Any) -> "Scenario":
        """Check plain values, raising `InputError` with every problem's key and fix."""
        if not isinstance(values, dict):
            raise InputError("A scenario is a set of keys and values, such as `days: 180`.")
        version = str(values.get("version", ""))
        if version.isdecimal() and float(version) > FORMAT_VERSION:
            raise InputError(Problem("version", "This is from a newer SIMID. Upgrade to open it."))
        return cls.checked(values)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Scenario":
        """Read a YAML or JSON file. Its `population` becomes a path that works from anywhere."""
        path = Path(path)
        text, _ = read_text(path)
        try:
            scenario = cls.from_dict(parse_yaml(text))
        except InputError as error:
            raise error.within(path.name) from None
        if scenario.population is None:
            return scenario
        return scenario.replace(population=str((path.parent / scenario.population).resolve()))

    def to_dict(self) -> dict[str, Any]:
        """Plain values with the defaults filled in, which `from_dict` reads again."""
        return self.model_dump(mode="json", exclude_none=True)

    def to_short_dict(self) -> dict[str, Any]:
        """The same without the defaults, for people to read and edit."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def replace(self, **changes: Any) -> "Scenario":
        """A checked copy with some top-level keys changed."""
        return self.from_dict({**self.to_dict(), **changes})

    def date_of(self, day: int) -> datetime.date | None:
        return self.start_date + datetime.timedelta(day - 1) if self.start_date else None
