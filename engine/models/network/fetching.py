"""Asking for memory ahead of its use, since waiting for it is the kernel's main cost.

Nothing here changes a result. What is found through another fetch is asked for half as far ahead.
"""

from typing import Any

from numpy.typing import NDArray

from engine.compiled import inner, prefetch
from engine.models.network.model import Model
from engine.models.network.outbreak import Outbreak
from engine.scenario.measures.shared.levers import Levers

_NEAR, _FAR = 8, 20


@inner
def for_cases(model: Model, outbreak: Outbreak, levers: Levers, number: int, last: int) -> None:
    far = outbreak.cases[min(number + _FAR, last - 1)]
    prefetch(model.contacts.start, far.person)
    prefetch(model.pools.seat_start, far.person)
    prefetch(outbreak.cases, far.infector)
    _person(model, outbreak, levers, far.person)
    slot = model.contacts.start[outbreak.cases[min(number + _NEAR, last - 1)].person]
    prefetch(model.contacts.person, slot)
    prefetch(model.contacts.person, slot + 12)
    prefetch(model.contacts.layer, slot)


@inner
def for_transmissions(
    model: Model, outbreak: Outbreak, levers: Levers, page: NDArray[Any], position: int, last: int
) -> None:
    far = page[min(position + _FAR, last - 1)]
    prefetch(outbreak.case_of, far.target)
    _person(model, outbreak, levers, far.target)
    if model.has_courses:
        prefetch(outbreak.cases, far.case)
        prefetch(outbreak.courses, far.case)
        near = page[min(position + _NEAR, last - 1)]
        _person(model, outbreak, levers, outbreak.cases[near.case].person)


@inner
def for_prospect(model: Model, outbreak: Outbreak, person: int) -> None:
    prefetch(outbreak.status, person)
    prefetch(model.age, person)
    if model.wanes:
        prefetch(outbreak.fates, person)


@inner
def _person(model: Model, outbreak: Outbreak, levers: Levers, person: int) -> None:
    prefetch(outbreak.status, person)
    prefetch(model.age, person)
    if model.has_courses:
        prefetch(model.role, person)
        prefetch(outbreak.fates, person)
        prefetch(levers.marked, person * levers.marked.shape[1])
