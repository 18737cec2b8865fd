"""All that the kernel knows of measures. Levers only ever lower a chance."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.population.parts import UNKNOWN_AGE

# A rule scales the hours of the contacts that it applies to.
RULE = np.dtype(
    [
        ("layers", np.uint64),  # a bit for each
        ("left", np.float64),
        ("mark", np.int32),  # if it has one, either of the two people must bear it
        ("places", np.int32),  # if it has a row of `in_place`, the contact must be there
        ("across", np.bool_),  # only one of the two may bear the mark
        ("spares_home", np.bool_),
        ("in_force", np.bool_),
    ],
    align=True,
)


class Effect(IntEnum):
    """What a vaccine or a drug lowers."""

    INFECTION = 0
    SPREAD = 1
    ILLNESS = 2
    SEVERITY = 3


class Levers(NamedTuple):
    rules: NDArray[Any]  # of RULE
    marked: NDArray[np.uint8]  # (people, marks) how many times over each bears each mark
    in_place: NDArray[np.uint8]  # (rows, places + 1), the last being for contacts in no place
    medicines: NDArray[np.int32]  # the marks that stand for vaccines and drugs
    left_by_medicine: NDArray[np.float64]  # (medicines, effects, ages)


def no_levers() -> Levers:
    no_table = np.zeros((0, 0), np.uint8)
    no_effects = np.ones((0, len(Effect), UNKNOWN_AGE + 1))
    return Levers(np.zeros(0, RULE), no_table, no_table, np.zeros(0, np.int32), no_effects)
