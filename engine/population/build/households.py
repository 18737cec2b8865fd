"""Each area's people, given ages and shared out among its households."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.errors import listing
from engine.population.build.inputs import Census
from engine.population.build.shares import apportion

ADULT_AGE = 18
ASSUMED_HOUSEHOLD_SIZE = 2.6

# Percent of people aged 0-4, 5-9 ... 80-84 and 85+ in Ontario, from the data published with
# Mistry et al., Nature Communications 12, 323 (2021).
DEFAULT_AGE_SHARES = (
    *(5.51, 5.58, 6.04, 6.66, 6.55, 6.47, 6.38, 6.67, 7.28),
    *(8.29, 7.87, 6.76, 6.01, 4.41, 3.42, 2.71, 1.66, 1.71),
)
AGE_NOTE = (
    "Ages are assumed: every area has Ontario's five-year age shares (Mistry et al., 2021). "
    "Household sizes and sexes are drawn at random."
)


class Residents(NamedTuple):
    """In order of area and then household."""

    age: NDArray[np.uint8]
    household_size: NDArray[np.int64]
    household_area: NDArray[np.int32]


def make_residents(census: Census, rng: np.random.Generator, notes: list[str]) -> Residents:
    households = _household_counts(census, notes)
    notes.append(AGE_NOTE)
    ages, sizes = [], []
    for people, homes in zip(census.people.tolist(), households.tolist(), strict=True):
        if people:
            sizes.append(1 + np.bincount(rng.integers(homes, size=people - homes), minlength=homes))
            ages.append(_ages_by_household(sizes[-1], rng))
    area = np.repeat(np.arange(len(households), dtype=np.int32), households)
    return Residents(np.concatenate(ages).astype(np.uint8), np.concatenate(sizes), area)


def _household_counts(census: Census, notes: list[str]) -> NDArray[np.int64]:
    """As counted, unless a count is missing or cannot hold with the area's people."""
    people, counted = census.people, census.households
    usable = (counted > 0) & (people > 0)
    size = people[usable].sum() / counted[usable].sum() if usable.any() else ASSUMED_HOUSEHOLD_SIZE
    missing, too_many = ~usable & (people > 0), counted > people

    def named(areas: NDArray[np.bool_]) -> str:
        return (
            "every area" if areas.all() else listing([census.id[i] for i in np.flatnonzero(areas)])
        )

    if missing.any():
        notes.append(
            f"No households were counted in {named(missing)}: {size:.1f} people each are assumed."
        )
    if too_many.any():
        notes.append(
            f"More households than people were counted in {named(too_many)}: each has one person."
        )
    estimate = np.maximum(1, np.round(people / size))
    return np.minimum(np.where(usable, counted, estimate), people).astype(np.int64)


def _ages_by_household(sizes: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """Every home gets an adult, and children mostly follow a second one."""
    people = int(sizes.sum())
    band = np.repeat(np.arange(len(DEFAULT_AGE_SHARES)), apportion(people, DEFAULT_AGE_SHARES))
    ages = np.sort(5 * band + rng.integers(5, size=people))
    # Where homes outnumber adults, the oldest children are made adults.
    ages[-len(sizes) :] = np.maximum(ages[-len(sizes) :], ADULT_AGE)
    is_child = ages < ADULT_AGE
    rank_at_home = np.arange(people) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    adults_first = np.argsort(np.minimum(rank_at_home, 2) + rng.random(people))
    placed = np.empty(people, np.int64)
    placed[adults_first] = np.concatenate(
        [rng.permutation(ages[~is_child]), rng.permutation(ages[is_child])]
    )
    return placed
