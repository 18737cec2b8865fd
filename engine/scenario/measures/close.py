from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.scenario.measures.base import Levers, Measure


class Close(Measure):
    """Remove all contact in some layers."""

    kind: Literal["close"]

    def pull(self, levers: Levers, layers: NDArray[np.bool_]) -> None:
        levers.layer_hours[layers] = 0
