"""Transmission between fixed contacts.

A new case draws, for each contact, the first day on which it would transmit with no measure in
force. On that day measures may refuse it, and the next such day is drawn.
"""

import math
from typing import Any

from engine.compiled import hot
from engine.draws import Draw, Key, branch, uniform
from engine.models.network import agenda
from engine.models.network.cases import infect, key_for
from engine.models.network.hazard import (
    NEVER,
    hazard_per_hour,
    hours_at,
    hours_on,
    transmission_day,
)
from engine.models.network.model import Model
from engine.models.network.outbreak import OUT_OF_REACH, SUSCEPTIBLE, Outbreak
from engine.scenario.measures.base import Levers


@hot
def schedule(model: Model, outbreak: Outbreak, number: int) -> None:
    case, contacts = outbreak.cases[number], model.contacts
    # No contact's chance is above its layer's reach, so one comparison settles most of them.
    most = hazard_per_hour(model, model.beta1[model.age[case.person]] * model.largest_beta2)
    for layer in range(len(outbreak.reach)):
        hours = hours_at(model, layer, case.end) - hours_at(model, layer, case.onset)
        outbreak.reach[layer] = most * hours
    for slot in range(contacts.start[case.person], contacts.start[case.person + 1]):
        layer, target = contacts.layer[slot], contacts.person[slot]
        draw = uniform(key_for(outbreak, Draw.TRANSMISSION, slot))
        within_reach = draw < outbreak.reach[layer] * _weight(model, slot)
        if within_reach and outbreak.status[target] == SUSCEPTIBLE:
            hazard = _hazard(model, case.person, target, slot)
            day = transmission_day(model, layer, case.onset, case.end, hazard, draw)
            if day != NEVER:
                agenda.add(outbreak.agenda, day, target, number, slot, layer)


@hot
def deliver(model: Model, outbreak: Outbreak, levers: Levers, day: int, due: Any) -> None:
    if outbreak.status[due.target] == OUT_OF_REACH:
        return
    if _passes_measures(model, outbreak, levers, day, due):
        tie = _key(outbreak, Draw.TIE, due.slot, day)
        infect(outbreak, due.target, day, due.case, due.layer, tie)
        return
    source = outbreak.cases[due.case]
    hazard = _hazard(model, source.person, due.target, due.slot)
    draw = uniform(_key(outbreak, Draw.TRANSMISSION, due.slot, day))
    later = transmission_day(model, due.layer, day, source.end, hazard, draw)
    if later != NEVER:
        agenda.add(outbreak.agenda, later, due.target, due.case, due.slot, due.layer)


@hot
def _passes_measures(model: Model, outbreak: Outbreak, levers: Levers, day: int, due: Any) -> bool:
    """Thinning: accept with the day's chance under measures over its chance without."""
    left = levers.layer_hours[due.layer]
    if left == 1:
        return True
    source = outbreak.cases[due.case]
    hours = hours_on(model, due.layer, day, source.onset, source.end)
    dose = hours * _hazard(model, source.person, due.target, due.slot)
    draw = uniform(_key(outbreak, Draw.THINNING, due.slot, day))
    return draw * -math.expm1(-dose) < -math.expm1(-dose * left)


@hot
def _hazard(model: Model, source: int, target: int, slot: int) -> float:
    beta = model.beta1[model.age[source]] * model.beta2[model.age[target]]
    return hazard_per_hour(model, beta) * _weight(model, slot)


@hot
def _weight(model: Model, slot: int) -> float:
    return float(model.contacts.weight[slot]) if len(model.contacts.weight) else 1.0


@hot
def _key(outbreak: Outbreak, purpose: Draw, slot: int, day: int) -> Key:
    return branch(key_for(outbreak, purpose, slot), day)
