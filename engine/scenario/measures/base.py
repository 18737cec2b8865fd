"""What every measure has: a trigger, a length, and levers to pull."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from engine.schema.section import Section, refuse
from engine.schema.values import Days, Name, Number

Threshold = Annotated[int, Number(1, 1_000_000_000, "a whole number", whole=True)]


class Levers(NamedTuple):
    """What is left of each thing on one day, from 1 down to 0. Measures only ever lower them."""

    layer_hours: NDArray[np.float64]


class Trigger(Section):
    """Tested at the end of each day. The measure holds from the next."""

    day: Days | None = None
    """The first day in force."""
    total_infections: Threshold | None = None
    """Infections so far, index cases included."""
    new_infections: Threshold | None = None
    """Infections within the last `within_days` days, index cases not included."""
    within_days: Days | None = None

    @model_validator(mode="after")
    def _one_condition(self) -> Self:
        if len(self.given("day", "total_infections", "new_infections")) != 1:
            raise ValueError("Give exactly one of: day, total_infections, new_infections.")
        if self.within_days and not self.new_infections:
            refuse("within_days", "This goes with new_infections. Remove it or use that.")
        return self

    def is_met(self, new_infections: Sequence[int]) -> bool:
        """Whether it holds after the days given, of which the first is day 0."""
        if self.day:
            return len(new_infections) >= self.day
        if self.total_infections:
            return sum(new_infections) >= self.total_infections
        first = max(1, len(new_infections) - (self.within_days or 1))
        return sum(new_infections[first:]) >= (self.new_infections or 0)


class Measure(Section):
    kind: str
    layers: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """The layers that it covers. Left out, it covers all."""
    start: Trigger = Trigger(day=1)
    days: Days | None = None
    """How long it holds. Left out, it never ends."""

    def pull(self, levers: Levers, layers: NDArray[np.bool_]) -> None:
        """Act on a day when it is in force."""
        raise NotImplementedError
