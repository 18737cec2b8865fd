"""Hospitals and care homes, with their staff, patients and residents. The figures are assumed."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.population.build.inputs.sites import Sites
from engine.population.build.places.setting import Folk, Setting, recruit
from engine.population.build.shares import apportion
from engine.population.parts import OCCUPANCY

HOSPITAL_BEDS_PER_PERSON = 0.002
STAFF_PER_HOSPITAL_BED = 4
CARE_BEDS_PER_SENIOR = 0.03  # for each person aged 65 or over
CARE_HOME_SIZE = 120
STAFF_PER_CARE_BED = 1
_REACH_KM = 6


def with_beds(hospitals: Sites, people: int, notes: list[str]) -> Sites:
    rate = f"{HOSPITAL_BEDS_PER_PERSON * 1000:g} for every 1,000 people"
    return _sized(hospitals, HOSPITAL_BEDS_PER_PERSON * people, "Hospital", rate, notes)


def fill_hospitals(folk: Folk, hospitals: Sites, rng: np.random.Generator) -> Setting:
    """In-patients are there for other reasons, and are likelier the older they are."""
    free = folk.having("")
    frailty = np.exp(folk.age[free] / 22.0)
    patients = recruit(
        folk, free, frailty, hospitals, OCCUPANCY * hospitals.capacity, _REACH_KM, rng
    )
    folk.give("in_patient", patients[0])
    return _staffed(
        folk, "hospital", hospitals, patients, STAFF_PER_HOSPITAL_BED, "hospital_staff", rng
    )


def fill_care_homes(
    folk: Folk, given: Sites | None, rng: np.random.Generator, notes: list[str]
) -> Setting:
    """Residents are seniors who form a household alone, so the census's totals still hold."""
    is_alone = np.bincount(folk.household)[folk.household] == 1
    seniors = np.flatnonzero((folk.age >= 65) & is_alone & (folk.role == 0))
    beds = CARE_BEDS_PER_SENIOR * np.count_nonzero(folk.age >= 65)
    rate = f"{CARE_BEDS_PER_SENIOR * 100:g} for every 100 people aged 65 or over"
    if given is None:
        count = min(int(beds / CARE_HOME_SIZE + 0.8), len(seniors))
        given = Sites.generated("care home", folk.homes(rng.choice(seniors, count, replace=False)))
        notes += ["Care homes are synthetic."] if count else []
    homes = _sized(given, beds, "Care-home", rate, notes)
    frailty = np.exp((folk.age[seniors] - 65.0) / 5)
    residents = recruit(folk, seniors, frailty, homes, homes.capacity, _REACH_KM / 2, rng)
    folk.give("care_resident", residents[0])
    if (short := int(homes.capacity.sum()) - len(residents[0])) > 0:
        notes.append(
            f"Too few seniors live alone to fill the care homes: {short:,} beds are empty."
        )
    return _staffed(folk, "care home", homes, residents, STAFF_PER_CARE_BED, "care_staff", rng)


def _sized(sites: Sites, usual_beds: float, what: str, rate: str, notes: list[str]) -> Sites:
    beds, unknown = sites.capacity.copy(), np.isnan(sites.capacity)
    if unknown.all() and unknown.any():
        beds[:] = apportion(max(round(usual_beds), len(beds)), np.ones(len(beds)))
        notes.append(f"{what} beds are assumed: {rate}, shared equally.")
    elif unknown.any():
        beds[unknown] = np.round(np.median(beds[~unknown]))
        notes.append(
            f"{what} beds are assumed to be the median where none are given ({unknown.sum():,})."
        )
    return replace(sites, capacity=beds)


def _staffed(
    folk: Folk,
    kind: str,
    sites: Sites,
    cared_for: tuple[NDArray[np.int64], NDArray[np.int64]],
    per_bed: float,
    role: str,
    rng: np.random.Generator,
) -> Setting:
    counted = sites.more.get("staff", np.full(len(sites), np.nan))
    wanted = np.where(np.isnan(counted), per_bed * sites.capacity, counted)
    workers = folk.having("worker")
    staff = recruit(folk, workers, np.ones(len(workers)), sites, wanted, _REACH_KM, rng)
    folk.give(role, staff[0])
    return Setting(kind, sites, *map(np.concatenate, zip(cared_for, staff, strict=True)))
