"""How a figure varies over replicates."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

QUANTILES = {
    "low": 0.025,
    "lower_quartile": 0.25,
    "median": 0.5,
    "upper_quartile": 0.75,
    "high": 0.975,
}


def spread(values: NDArray[Any]) -> dict[str, Any]:
    """The mean and quantiles over the first axis. `low` to `high` holds 95% of replicates.

    Replicates that have no value are left out. If none has one, each figure is None.
    """
    if values.ndim == 1 and not len(values := values[~np.isnan(values)]):
        return dict.fromkeys(["mean", *QUANTILES])
    quantiles = np.quantile(values, list(QUANTILES.values()), axis=0)
    figures = {"mean": values.mean(axis=0), **dict(zip(QUANTILES, quantiles, strict=True))}
    return {name: np.round(figure, 4).tolist() for name, figure in figures.items()}
