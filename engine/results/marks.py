"""Values from outside a simulation, to be drawn over one of its curves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Marks:
    series: str
    label: str
    values: NDArray[np.float64]  # by day, from day 0; NaN where there is none
