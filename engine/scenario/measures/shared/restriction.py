"""Cutting contacts by layer, place and the people in them."""

import numpy as np

from engine.population.parts import NONE
from engine.scenario.measures.shared.desk import Desk, Today
from engine.scenario.measures.shared.folk import complying, numbers_of
from engine.scenario.measures.shared.measure import Action, Measure


class Restriction(Action):
    """Applies in the measure's layers and places, where either person is aimed at and complies."""

    def __init__(
        self,
        measure: Measure,
        desk: Desk,
        left: float,
        adherence: float = 1,
        *,
        place_by_place: bool = False,
    ) -> None:
        self._desk, self._adherence = desk, adherence
        self._layers = desk.folk.layers(measure.layers)
        self._places = np.array(desk.folk.places(measure.places or ()), np.int32)
        self._aimed = desk.folk.matching(measure)
        is_personal = adherence < 1 or measure.given("ages", "areas", "roles")
        self._mark = desk.new_mark() if is_personal else NONE
        self._people = numbers_of(self._aimed) if is_personal else None
        by_place = place_by_place or bool(measure.places)
        self._rule = desk.new_rule(
            left, self._layers, mark=self._mark, by_place=by_place, always=place_by_place
        )

    def reset(self, today: Today) -> None:
        if self._people is not None:
            self._desk.bearers(self._mark)[complying(self._people, self._adherence, today.key)] = 1
        if len(self._places):
            self._desk.places_of(self._rule)[self._places] = 1

    def act(self, today: Today) -> None:
        self._desk.enforce(self._rule)
