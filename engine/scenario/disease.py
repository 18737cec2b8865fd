"""The `disease` section."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from engine.scenario.ages import AgeValues, ByAge, age_table
from engine.schema.section import Section, refuse
from engine.schema.values import COUNT, SHARE, Number

Distribution = Literal["fixed", "normal", "lognormal", "exponential", "gamma", "poisson"]

PeriodDays = Annotated[AgeValues, ByAge(Number(0, 365, "a number of days"), complete=True)]
Chance = Annotated[AgeValues, ByAge(Number(0, 1, "a probability", percent=True), complete=True)]
Factor = Annotated[AgeValues, ByAge(Number(0, 1000))]
ShareByAge = Annotated[AgeValues, ByAge(SHARE)]


class Period(Section):
    """A length of time that may differ from person to person."""

    distribution: Distribution = "fixed"
    days: PeriodDays
    """The mean."""
    sd: PeriodDays | None = None
    """The standard deviation, for the normal, lognormal and gamma distributions."""

    @model_validator(mode="after")
    def _sd_suits_distribution(self) -> Self:
        mean = age_table(self.days)[:-1]
        implied = {"fixed": 0 * mean, "exponential": mean, "poisson": np.sqrt(mean)}
        if self.distribution not in implied:
            if self.sd is None:
                refuse(
                    "sd", f"Enter a standard deviation for the {self.distribution} distribution."
                )
        elif self.sd is not None and not np.allclose(
            age_table(self.sd)[:-1], implied[self.distribution], rtol=0.01
        ):
            refuse(
                "sd",
                f"The {self.distribution} distribution sets its own spread. Remove the "
                "standard deviation, or choose normal, lognormal or gamma.",
            )
        return self


class Transmission(Section):
    """How readily the disease spreads, given in exactly one way."""

    r0: Annotated[float, Number(0, 100)] | None = None
    """People infected by a typical early case, with nobody immune and no measures."""
    rate_per_hour: Annotated[AgeValues, ByAge(Number(0, 1000), complete=True)] | None = None
    """Transmissions per hour of contact."""
    probability_per_hour: Chance | None = None
    """The chance of transmission in one hour of contact."""
    probability_per_day: Chance | None = None
    """The chance of transmission in 24 hours of contact."""

    @model_validator(mode="after")
    def _one_way_only(self) -> Self:
        ways = type(self).model_fields
        if len(self.given(*ways)) != 1:
            raise ValueError(f"Give exactly one of: {', '.join(ways)}.")
        return self

    @property
    def way(self) -> str:
        return self.given(*type(self).model_fields)[0]


class Disease(Section):
    transmission: Transmission
    latent: Period | None = None
    """From infection until infectious. Leave it out for an SIR model."""
    infectious: Period
    infectiousness: Factor = 1.0
    """Scales transmission from a person."""
    susceptibility: Factor = 1.0
    """Scales transmission to a person."""
    immune: Annotated[
        AgeValues,
        ByAge(Number(0, 1, "a share", percent=True, hint="For a head count use immune_count.")),
    ] = 0.0
    """The share of people who are immune at the start."""
    immune_count: Annotated[AgeValues, ByAge(COUNT)] | None = None
    """The number of people who are immune at the start, in place of a share."""
    fatality: ShareByAge = 0.0
    """The share of infections that end in death, at the end of the infectious period."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.immune_count is not None and self.immune != 0:
            refuse("immune_count", "Give either immune or immune_count, not both.")
        if (age_table(self.infectious.days)[:-1] == 0).any():
            refuse("infectious.days", "Enter a number of days above 0.")
        return self
