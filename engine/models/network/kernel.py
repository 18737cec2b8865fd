"""One day of an outbreak. Work grows with infections, not with people or edges.

Transmissions are put on the agenda as if no measure were in force, and measures refuse some when
their day comes. Measures therefore change nothing before they begin.
"""

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot, prefetch
from engine.draws import Draw, uniform
from engine.models.network import agenda, edges, pools
from engine.models.network.cases import infect, key_for
from engine.models.network.model import Model
from engine.models.network.outbreak import (
    NOBODY,
    OUT_OF_REACH,
    Outbreak,
)
from engine.models.network.periods import draw_period
from engine.scenario.measures.base import Levers

SHORTEST_LATENT_DAYS = 0.5  # so that nobody transmits on the day of their infection
_LOOK_AHEAD = 8


@hot
def start(
    model: Model, outbreak: Outbreak, people: NDArray[np.int32], exposed: NDArray[np.bool_]
) -> None:
    """Day 0: the index cases are infected at hour 0."""
    for person in people:
        add_index_case(outbreak, person, 0)
    for case in range(len(people)):
        begin_case(model, outbreak, case, 0.0, exposed[case])


@hot
def step(model: Model, outbreak: Outbreak, levers: Levers, day: int) -> int:
    """Run one day and return its number of infections."""
    first = outbreak.totals[0].cases
    # All of the day's transmissions come first, so that ties are settled before anyone begins.
    deliver_transmissions(model, outbreak, levers, day)
    last = outbreak.totals[0].cases
    for case in range(first, last):
        _look_ahead(model, outbreak, case, last)
        begin_case(model, outbreak, case, day - 0.5, True)
    return last - first


@hot
def deliver_transmissions(model: Model, outbreak: Outbreak, levers: Levers, day: int) -> None:
    waiting = outbreak.agenda
    while waiting.open_page[day] != agenda.NO_PAGE:
        for position in range(waiting.filled[day]):
            due = waiting.pages[waiting.open_page[day], position]
            if due.target == NOBODY:
                pools.deliver(model, outbreak, levers, day, due)
            else:
                edges.deliver(model, outbreak, levers, day, due)
        agenda.discard_page(waiting, day)


@hot
def add_index_case(outbreak: Outbreak, person: int, day: int) -> None:
    infect(outbreak, person, day, NOBODY, NOBODY, np.uint64(0))


@hot
def begin_case(model: Model, outbreak: Outbreak, number: int, time: float, exposed: bool) -> None:
    """Draw the course of an infection that starts at `time`, and whom it would reach when."""
    case = outbreak.cases[number]
    person, age = case.person, model.age[case.person]
    outbreak.status[person] = OUT_OF_REACH
    case.onset = time
    if exposed:
        latent = draw_period(model.latent, age, key_for(outbreak, Draw.LATENT_PERIOD, person))
        case.onset += max(latent, SHORTEST_LATENT_DAYS)
    period_key = key_for(outbreak, Draw.INFECTIOUS_PERIOD, person)
    case.end = case.onset + draw_period(model.infectious, age, period_key)
    case.dies = uniform(key_for(outbreak, Draw.DEATH, person)) < model.fatality[age]
    edges.schedule(model, outbreak, number)
    pools.schedule(model, outbreak, number)


@hot
def _look_ahead(model: Model, outbreak: Outbreak, case: int, last: int) -> None:
    """Fetch the rows of cases further down the list, since waiting for memory is the main cost."""
    if case + 2 * _LOOK_AHEAD < last:
        person = outbreak.cases[case + 2 * _LOOK_AHEAD].person
        prefetch(model.contacts.start, person)
        prefetch(model.pools.seat_start, person)
        prefetch(model.age, person)
    if case + _LOOK_AHEAD < last:
        slot = model.contacts.start[outbreak.cases[case + _LOOK_AHEAD].person]
        prefetch(model.contacts.person, slot)
        prefetch(model.contacts.person, slot + 12)
        prefetch(model.contacts.layer, slot)
