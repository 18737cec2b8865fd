"""The state of one replicate. It is allocated once and used for replicate after replicate."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.models.network.agenda import Agenda, new_agenda
from engine.models.network.model import Model

# A person's status: all that the kernel needs to know about a contact.
SUSCEPTIBLE, INFECTED_TODAY, OUT_OF_REACH = range(3)
NOBODY = -1

CASE = np.dtype(
    [
        ("onset", np.float64),  # when they become infectious, in days from hour 0
        ("end", np.float64),  # when they stop
        ("person", np.int32),
        ("infector", np.int32),  # a case number
        ("tie", np.uint32),  # settles who that is, when several reach them in a day
        ("day", np.int16),
        ("layer", np.int8),
        ("dies", np.bool_),
    ],
    align=True,
)
_TOTALS = np.dtype([("key", np.uint64), ("cases", np.int64)])


class Outbreak(NamedTuple):
    status: NDArray[np.uint8]  # by person
    case_of: NDArray[np.int32]  # by person; set only for the infected
    cases: NDArray[Any]  # of CASE, in order of day
    totals: NDArray[Any]  # one record of _TOTALS
    agenda: Agenda
    reach: NDArray[np.float64]  # scratch space, by layer


def new_outbreak(model: Model) -> Outbreak:
    people = len(model.age)
    return Outbreak(
        status=np.full(people, SUSCEPTIBLE, np.uint8),
        case_of=np.empty(people, np.int32),
        cases=np.empty(people, CASE),
        totals=np.zeros(1, _TOTALS),
        agenda=new_agenda(model.days, len(model.contacts.person) + len(model.pools.seat_circle)),
        reach=np.empty(len(model.hours_until)),
    )


def cases_so_far(outbreak: Outbreak) -> NDArray[Any]:
    return outbreak.cases[: outbreak.totals["cases"][0]]
