"""Transmission to partners who are drawn afresh each day.

A case meets a Poisson number of partners a day. Only the meetings that could transmit to the most
susceptible partner, with no measure in force, are drawn. Each is then thinned to its true chance.
"""

import math
from typing import Any

from engine.compiled import hot
from engine.draws import Draw, Key, branch, uniform
from engine.models.network import agenda
from engine.models.network.cases import infect, key_for
from engine.models.network.hazard import hazard_per_hour, hours_on
from engine.models.network.model import Model
from engine.models.network.outbreak import NOBODY, OUT_OF_REACH, Outbreak
from engine.population.parts import Pools
from engine.scenario.measures.base import Levers


@hot
def schedule(model: Model, outbreak: Outbreak, number: int) -> None:
    case, seat_start = outbreak.cases[number], model.pools.seat_start
    if len(seat_start):
        for seat in range(seat_start[case.person], seat_start[case.person + 1]):
            _schedule_seat(model, outbreak, number, seat, int(min(case.onset, model.days)) + 1)


@hot
def _schedule_seat(
    model: Model, outbreak: Outbreak, number: int, seat: int, first_day: int
) -> None:
    """Put the seat on the agenda for its next day with a risky meeting, if there is one."""
    case, circle = outbreak.cases[number], model.pools.seat_circle[seat]
    layer, contacts = model.pools.layer[circle], model.pools.contacts_per_day[circle]
    most = hazard_per_hour(model, model.beta1[model.age[case.person]] * model.largest_beta2)
    key = key_for(outbreak, Draw.MEETING, seat)
    for day in range(first_day, math.ceil(min(case.end, model.days)) + 1):
        dose = most * hours_on(model, layer, day, case.onset, case.end)
        draw = uniform(branch(key, day))
        # The first test is only a quick bound on the second.
        if draw < contacts * dose and -math.log1p(-draw) < contacts * -math.expm1(-dose):
            agenda.add(outbreak.agenda, day, NOBODY, number, seat, layer)
            return


@hot
def deliver(model: Model, outbreak: Outbreak, levers: Levers, day: int, due: Any) -> None:
    source, circle = outbreak.cases[due.case], model.pools.seat_circle[due.slot]
    beta1 = model.beta1[model.age[source.person]]
    hours = hours_on(model, due.layer, day, source.onset, source.end)
    most = -math.expm1(-hazard_per_hour(model, beta1 * model.largest_beta2) * hours)
    # The meetings are the points of a Poisson process that fall within this length.
    room = model.pools.contacts_per_day[circle] * most
    key = branch(key_for(outbreak, Draw.MEETING, due.slot), day)
    room += math.log1p(-uniform(key))
    while room > 0:
        target = _partner(model.pools, circle, source.person, branch(key, 0))
        if outbreak.status[target] != OUT_OF_REACH:
            hazard = hazard_per_hour(model, beta1 * model.beta2[model.age[target]])
            chance = -math.expm1(-hazard * hours * levers.layer_hours[due.layer])
            if uniform(branch(key, 1)) * most < chance:
                infect(outbreak, target, day, due.case, due.layer, branch(key, 2))
        key = branch(key, 3)
        room += math.log1p(-uniform(key))
    _schedule_seat(model, outbreak, due.case, due.slot, day + 1)


@hot
def _partner(pools: Pools, circle: int, person: int, key: Key) -> int:
    choice, draw = pools.choice_start[circle], uniform(key)
    while choice + 1 < pools.choice_start[circle + 1] and pools.choice_share[choice] < draw:
        choice += 1
    crowd = pools.choice_crowd[choice]
    first, size = pools.crowd_start[crowd], pools.crowd_start[crowd + 1] - pools.crowd_start[crowd]
    partner = person
    while partner == person:  # a crowd that can be chosen always holds somebody else
        key = branch(key, 0)
        partner = pools.crowd_members[first + int(uniform(key) * size)]
    return partner
