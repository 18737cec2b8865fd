"""People who wait their turn."""

from collections import deque
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from engine.scenario.measures.shared.folk import NO_PEOPLE, People

_FEWEST_AT_ONCE = 256


class Line(deque[People]):
    """Groups of people, each of which lists nobody twice."""

    def serve(
        self,
        most: int,
        is_fit: Callable[[People], NDArray[np.bool_]],
        marks: NDArray[np.uint8] | None = None,
    ) -> People:
        """Up to `most` from the front, marked as they are served. The unfit leave the line."""
        served = [NO_PEOPLE]
        while self and most > 0:
            group = self.popleft()
            front = group[: most + _FEWEST_AT_ONCE]
            fit = np.flatnonzero(is_fit(front))[:most]
            passed = fit[-1] + 1 if len(fit) == most else len(front)
            if passed < len(group):
                self.appendleft(group[passed:])
            served.append(front[fit])
            most -= len(fit)
            if marks is not None:
                marks[served[-1]] = 1
        return np.concatenate(served)
