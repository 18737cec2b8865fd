"""One day of an outbreak. Work grows with infections, not with people or edges.

A new case draws, for each contact, the first day on which it would transmit with no measure in
force. On that day measures may refuse it, and the next such day is drawn. Measures therefore change
nothing before they begin.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot, prefetch
from engine.draws import Draw, Key, branch, uniform
from engine.models.network import agenda
from engine.models.network.hazard import (
    NEVER,
    hazard_per_hour,
    hours_at,
    transmission_day,
    weight_of,
)
from engine.models.network.model import Model
from engine.models.network.outbreak import (
    INFECTED_TODAY,
    NOBODY,
    OUT_OF_REACH,
    SUSCEPTIBLE,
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
        record_case(outbreak, person, 0, NOBODY, NOBODY, NOBODY)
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
            if outbreak.status[due.target] == OUT_OF_REACH:
                continue
            if _passes_measures(model, outbreak, levers, day, due):
                _infect(outbreak, day, due)
            else:
                _draw_again(model, outbreak, day, due)
        agenda.discard_page(waiting, day)


@hot
def _passes_measures(model: Model, outbreak: Outbreak, levers: Levers, day: int, due: Any) -> bool:
    """Thinning: accept with the day's chance under measures over its chance without."""
    left = levers.layer_hours[due.layer]
    if left == 1:
        return True
    source = outbreak.cases[due.case]
    hours = hours_at(model, due.layer, min(source.end, day))
    hours -= hours_at(model, due.layer, max(source.onset, day - 1))
    dose = hours * _contact_hazard(model, source.person, due.target, due.slot)
    draw = uniform(_contact_key(outbreak, Draw.THINNING, due.slot, day))
    return draw * -math.expm1(-dose) < -math.expm1(-dose * left)


@hot
def _draw_again(model: Model, outbreak: Outbreak, day: int, due: Any) -> None:
    source = outbreak.cases[due.case]
    hazard = _contact_hazard(model, source.person, due.target, due.slot)
    draw = uniform(_contact_key(outbreak, Draw.TRANSMISSION, due.slot, day))
    later = transmission_day(model, due.layer, day, source.end, hazard, draw)
    if later != NEVER:
        agenda.add(outbreak.agenda, later, due.target, due.case, due.slot, due.layer)


@hot
def _infect(outbreak: Outbreak, day: int, due: Any) -> None:
    if outbreak.status[due.target] == SUSCEPTIBLE:
        record_case(outbreak, due.target, day, due.case, due.slot, due.layer)
        return
    # Reached twice in a day: the lower key is the infector, whichever came first.
    case = outbreak.cases[outbreak.case_of[due.target]]
    challenger = _contact_key(outbreak, Draw.TIE, due.slot, day)
    if challenger < _contact_key(outbreak, Draw.TIE, case.slot, day):
        case.infector, case.slot, case.layer = due.case, due.slot, due.layer


@hot
def record_case(
    outbreak: Outbreak, person: int, day: int, infector: int, slot: int, layer: int
) -> None:
    totals = outbreak.totals[0]
    case = outbreak.cases[totals.cases]
    case.person, case.day, case.infector, case.slot, case.layer = person, day, infector, slot, layer
    outbreak.status[person] = INFECTED_TODAY
    outbreak.case_of[person] = totals.cases
    totals.cases += 1


@hot
def begin_case(model: Model, outbreak: Outbreak, number: int, time: float, exposed: bool) -> None:
    """Draw the course of an infection that starts at `time`, and whom it would reach when."""
    case = outbreak.cases[number]
    person, age = case.person, model.age[case.person]
    outbreak.status[person] = OUT_OF_REACH
    case.onset = time
    if exposed:
        latent = draw_period(model.latent, age, _key(outbreak, Draw.LATENT_PERIOD, person))
        case.onset += max(latent, SHORTEST_LATENT_DAYS)
    period_key = _key(outbreak, Draw.INFECTIOUS_PERIOD, person)
    case.end = case.onset + draw_period(model.infectious, age, period_key)
    case.dies = uniform(_key(outbreak, Draw.DEATH, person)) < model.fatality[age]
    _schedule_contacts(model, outbreak, number)


@hot
def _schedule_contacts(model: Model, outbreak: Outbreak, number: int) -> None:
    case, contacts = outbreak.cases[number], model.contacts
    # No contact's chance is above its layer's reach, so one comparison settles most of them.
    most = hazard_per_hour(model, model.beta1[model.age[case.person]] * model.largest_beta2)
    for layer in range(len(outbreak.reach)):
        hours = hours_at(model, layer, case.end) - hours_at(model, layer, case.onset)
        outbreak.reach[layer] = most * hours
    for slot in range(contacts.start[case.person], contacts.start[case.person + 1]):
        layer, target = contacts.layer[slot], contacts.person[slot]
        draw = uniform(_key(outbreak, Draw.TRANSMISSION, slot))
        within_reach = draw < outbreak.reach[layer] * weight_of(model, slot)
        if within_reach and outbreak.status[target] == SUSCEPTIBLE:
            hazard = _contact_hazard(model, case.person, target, slot)
            day = transmission_day(model, layer, case.onset, case.end, hazard, draw)
            if day != NEVER:
                agenda.add(outbreak.agenda, day, target, number, slot, layer)


@hot
def _contact_hazard(model: Model, source: int, target: int, slot: int) -> float:
    beta = model.beta1[model.age[source]] * model.beta2[model.age[target]]
    return hazard_per_hour(model, beta) * weight_of(model, slot)


@hot
def _key(outbreak: Outbreak, purpose: Draw, who: int) -> Key:
    return branch(branch(outbreak.totals[0].key, purpose.value), who)


@hot
def _contact_key(outbreak: Outbreak, purpose: Draw, slot: int, day: int) -> Key:
    return branch(_key(outbreak, purpose, slot), day)


@hot
def _look_ahead(model: Model, outbreak: Outbreak, case: int, last: int) -> None:
    """Fetch the rows of cases further down the list, since waiting for memory is the main cost."""
    if case + 2 * _LOOK_AHEAD < last:
        person = outbreak.cases[case + 2 * _LOOK_AHEAD].person
        prefetch(model.contacts.start, person)
        prefetch(model.age, person)
    if case + _LOOK_AHEAD < last:
        slot = model.contacts.start[outbreak.cases[case + _LOOK_AHEAD].person]
        prefetch(model.contacts.person, slot)
        prefetch(model.contacts.person, slot + 12)
        prefetch(model.contacts.layer, slot)
