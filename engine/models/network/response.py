"""Which measures are in force, day by day, in one replicate."""

import datetime

from engine.models.network.today import Present
from engine.population.population import Population
from engine.results.tallies import NO_END
from engine.scenario.measures.shared.desk import Absence, Desk
from engine.scenario.measures.shared.measure import Measure
from engine.scenario.measures.shared.trigger import History
from engine.scenario.scenario import Scenario
from engine.schema.section import under


class Switch:
    """Turns one measure on and off."""

    def __init__(self, measure: Measure, start_date: datetime.date | None) -> None:
        self._measure = measure
        self._first = measure.start.set_day(start_date)
        self._set_stop = measure.stop.set_day(start_date) if measure.stop else None

    def reset(self) -> None:
        self.spells: list[list[int]] = []  # first and last days
        self._stop = self._set_stop  # the day from which it is off for good
        if self._measure.is_before_outbreak:
            self.spells.append([0, 0])
        elif self._first is not None:
            self._add_spell(self._first)

    def is_on(self, history: History, day: int) -> bool:
        """Ask once for each day, in order."""
        measure, stop = self._measure, self._measure.stop
        if stop and self._stop is None and stop.calls_a_stop(history, day):
            if not stop.can_recur:
                self._stop = day + stop.delay_days
            if self.spells and (self.spells[-1][0] < day or not stop.can_recur):
                self._end_spell(day - 1 + stop.delay_days)
        is_idle = not self.spells or (measure.repeat and self.spells[-1][1] < day)
        if is_idle and self._first is None and measure.start.is_reached(history, day):
            self._add_spell(day + measure.start.delay_days)
        return bool(self.spells) and self.spells[-1][0] <= day <= self.spells[-1][1]

    def _end_spell(self, by: int) -> None:
        first, last = self.spells.pop()
        if first <= by:
            self.spells.append([first, min(last, by)])

    def _add_spell(self, first: int) -> None:
        last = first + self._measure.days - 1 if self._measure.days else NO_END
        last = last if self._stop is None else min(last, self._stop - 1)
        if max(first, 1) <= last:
            self.spells.append([max(first, 1), last])


def _turn(measure: Measure) -> tuple[str, str]:
    """Measures take turns in an order of their own, so that the list's changes nothing.

    What lies ahead only settles ties, or else ending one later could change its past.
    """
    return repr(measure.model_dump(exclude={"days", "stop", "deliveries"})), repr(measure)


class Response:
    def __init__(self, scenario: Scenario, population: Population) -> None:
        self._days = scenario.days
        self.desk = Desk(population, scenario.start_date, scenario.days, scenario.stocks)
        self._measures = []
        for number, measure in sorted(enumerate(scenario.measures), key=lambda m: _turn(m[1])):
            with under(f"measures[{number + 1}]"):
                action = measure.plan(self.desk)
            self._measures.append((number, Switch(measure, scenario.start_date), action))
        self.desk.make_levers()

    def reset(self, today: Present) -> None:
        self.desk.reset()
        for _, switch, action in self._measures:
            switch.reset()
            action.reset(today)

    def begin_day(self, today: Present) -> None:
        self.desk.begin_day(today.day)
        for _, switch, action in self._measures:
            if switch.is_on(today.history, today.day):
                action.act(today)

    def spells(self) -> list[tuple[int, int, int]]:
        """Each time that a measure was in force: its number, first day and last day."""
        return sorted(
            (number, first, last)
            for number, switch, action in self._measures
            for first, last in action.spells(switch.spells)
            if first <= self._days
        )

    def absences(self) -> list[Absence]:
        return self.desk.absences + [
            Absence(action.absentees(), first, last)
            for _, switch, action in self._measures
            for first, last in switch.spells
            if first <= self._days
        ]
