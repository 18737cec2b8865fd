"""What was observed, as counts that can be set beside a simulation's."""

import datetime
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Counted = Literal["cases", "ill", "admissions", "deaths"]


@dataclass(frozen=True, eq=False)
class Observed:
    """By period. `ill` is the people ill on a period's last day; the others are new within it."""

    counted: Counted
    first_date: datetime.date  # the first day of the first period
    period_days: int  # 1 or 7
    counts: NDArray[np.float64]  # for the whole region; NaN where nothing is known
    # (areas, periods) in the population's order, or no rows. Some cases may have no area.
    by_area: NDArray[np.float64]
    notes: tuple[str, ...] = ()  # what was mended or left out in reading them
