"""What vaccines and drugs have in common: effects, and a supply."""

from typing import Annotated

import numpy as np
from pydantic import Field

from engine.scenario.ages import ShareByAge
from engine.scenario.calendar import Moment
from engine.scenario.measures.shared.desk import Desk
from engine.scenario.measures.shared.folk import People
from engine.schema.section import Section
from engine.schema.values import Count

UNLIMITED = 2**31 - 1


class Benefits(Section):
    """For somebody who is infected all the same."""

    against_spread: ShareByAge = 0.0
    against_illness: ShareByAge = 0.0
    against_severity: ShareByAge = 0.0
    """Against admission and death, once ill."""


class Delivery(Moment):
    count: Count


class Supply(Section):
    per_day: Count | None = None
    stock: Count | None = None
    """At the start. With neither this nor deliveries, there is no limit."""
    deliveries: Annotated[tuple[Delivery, ...], Field(max_length=4000)] = ()


class Store:
    """A supply as it is used. `series` is what the results count it as."""

    def __init__(self, supply: Supply, desk: Desk, series: str, pace: float | None = None) -> None:
        """A `pace`, in place of `per_day`, may be a fraction of a dose a day."""
        self._desk, self._series, self._used = desk, series, 0
        self._per_day = UNLIMITED if supply.per_day is None else supply.per_day
        self._pace = pace
        self._is_limited = supply.stock is not None or bool(supply.deliveries)
        self._delivered = np.full(desk.days + 1, supply.stock or 0, np.int64)
        for delivery in supply.deliveries:
            self._delivered[max(0, delivery.day_number(desk.start_date)) :] += delivery.count
        if self._is_limited:
            desk.delivered[series].append(self._delivered)

    def reset(self) -> None:
        self._used = 0

    def available(self, day: int) -> int:
        """As the day begins."""
        left = int(self._delivered[day]) - self._used if self._is_limited else UNLIMITED
        if self._pace is not None:
            return min(left, int(self._pace * day + 0.5) - int(self._pace * (day - 1) + 0.5))
        return min(left, self._per_day)

    def hand_out(self, day: int, people: People) -> None:
        self._used += len(people)
        if len(people):
            self._desk.handed_out.append((self._series, day, people, self._is_limited))
