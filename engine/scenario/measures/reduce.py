from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.scenario.measures.base import Levers, Measure
from engine.schema.values import Share


class Reduce(Measure):
    """Cut the hours of contact, as masks and distancing do."""

    kind: Literal["reduce"]
    by: Share

    def pull(self, levers: Levers, layers: NDArray[np.bool_]) -> None:
        levers.layer_hours[layers] *= 1 - self.by
