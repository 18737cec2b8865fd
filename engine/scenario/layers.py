"""The `layers` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from engine.scenario.calendar import Holiday
from engine.schema.section import Section, refuse
from engine.schema.values import Number

Hours = Annotated[float, Number(0, 24, "a number of hours")]
POOL_KEYS = ("contacts_per_day", "people_per_square_metre", "indirect_chance")


class LayerSettings(Section):
    """When and how a layer's contacts meet. What is left out comes from the population."""

    hours_per_day: Hours | None = None
    weekdays_only: bool | None = None
    weekend_hours: Hours | None = None
    """Hours on Saturdays and Sundays, where they differ."""
    holidays: Annotated[tuple[Holiday, ...], Field(max_length=1000)] = ()
    """Days on which it does not meet."""
    is_home: bool | None = None
    """Whether people who stay at home keep these contacts. So by default for `household`."""
    contacts_per_day: Annotated[float, Number(0, 1000)] | None = None
    """In a pool, the mean number of close contacts."""
    people_per_square_metre: Annotated[float, Number(0, 10)] | None = None
    """In a pool such as transit, the crowding. Those within two metres are the close contacts."""
    indirect_chance: Annotated[float, Number(0, 0.01, "a probability")] | None = None
    """In a pool, the daily chance that a case infects any one other member through surfaces."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.weekdays_only and self.weekend_hours:
            refuse("weekend_hours", "The layer meets on weekdays only. Remove one of the two.")
        if len(self.given("contacts_per_day", "people_per_square_metre")) > 1:
            refuse("people_per_square_metre", "Give either this or contacts_per_day, not both.")
        return self
