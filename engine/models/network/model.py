"""A scenario and a population as the arrays that the kernel reads. No replicate changes them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.models.network.periods import PeriodTable, period_table
from engine.population.parts import Contacts, Layer, Pools
from engine.population.population import Population
from engine.scenario.ages import age_table
from engine.scenario.disease import Disease

_HOURS_PER_CHANCE = {"probability_per_hour": 1.0, "probability_per_day": 24.0}


class Model(NamedTuple):
    contacts: Contacts
    pools: Pools
    age: NDArray[np.uint8]
    days: int
    # (layers, days + 2) hours of contact from the start to the end of each day.
    hours_until: NDArray[np.float64]
    # The hours of contact that β₁·β₂ is a probability for, or 0 if it is a rate per hour.
    hours_per_chance: float
    beta1: NDArray[np.float64]  # transmission × infectiousness, by age
    beta2: NDArray[np.float64]  # susceptibility, by age
    largest_beta2: float
    latent: PeriodTable
    infectious: PeriodTable
    fatality: NDArray[np.float64]  # by age


def make_model(
    population: Population,
    disease: Disease,
    layers: Sequence[Layer],
    days: int,
    first_weekday: int,
    solved_rate: float | None,
) -> Model:
    """`solved_rate` is the hourly rate that stands in for a target such as `r0`."""
    way = disease.transmission.way
    transmission = getattr(disease.transmission, way) if solved_rate is None else solved_rate
    beta2 = age_table(disease.susceptibility, 1)
    return Model(
        contacts=population.contacts,
        pools=population.pools,
        age=population.people.age,
        days=days,
        hours_until=_hours_until(layers, days, first_weekday),
        hours_per_chance=_HOURS_PER_CHANCE.get(way, 0.0),
        beta1=age_table(transmission) * age_table(disease.infectiousness, 1),
        beta2=beta2,
        largest_beta2=float(beta2.max()),
        latent=period_table(disease.latent),
        infectious=period_table(disease.infectious),
        fatality=age_table(disease.fatality),
    )


def _hours_until(layers: Sequence[Layer], days: int, first_weekday: int) -> NDArray[np.float64]:
    is_weekend = (first_weekday + np.arange(days + 1)) % 7 >= 5
    hours = np.zeros((len(layers), days + 2))
    for number, layer in enumerate(layers):
        hours[number, 1:] = np.where(is_weekend & layer.weekdays_only, 0, layer.hours_per_day)
    return hours.cumsum(axis=1)
