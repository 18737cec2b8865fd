"""Drawing a period's length from its distribution."""

import math
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from engine.compiled import hot
from engine.draws import Key, branch, normal, uniform
from engine.scenario.ages import age_table
from engine.scenario.disease import Distribution, Period

FIXED, NORMAL, LOGNORMAL, EXPONENTIAL, GAMMA, POISSON = range(len(get_args(Distribution)))


class PeriodTable(NamedTuple):
    distribution: int
    mean: NDArray[np.float64]  # days, by age
    sd: NDArray[np.float64]


def period_table(period: Period | None) -> PeriodTable:
    period = period or Period(days=0)
    distribution = get_args(Distribution).index(period.distribution)
    return PeriodTable(distribution, age_table(period.days), age_table(period.sd or 0.0))


@hot
def draw_period(table: PeriodTable, age: int, key: Key) -> float:
    mean, sd = table.mean[age], table.sd[age]
    if table.distribution == FIXED or mean == 0:
        return mean
    if table.distribution == EXPONENTIAL:
        return -mean * math.log(uniform(key))
    if table.distribution == POISSON:
        return _poisson(mean, key)
    if sd < 1e-9 * mean:
        return mean
    if table.distribution == NORMAL:
        return max(0.0, mean + sd * normal(key))
    if table.distribution == LOGNORMAL:
        variance = math.log1p((sd / mean) ** 2)
        return mean * math.exp(math.sqrt(variance) * normal(key) - variance / 2)
    return sd * sd / mean * unit_gamma((mean / sd) ** 2, key)


@hot
def _poisson(mean: float, key: Key) -> float:
    remaining, chance, count = uniform(key), math.exp(-mean), 0.0
    while remaining > chance > 0:
        remaining -= chance
        count += 1
        chance *= mean / count
    return count


@hot
def unit_gamma(shape: float, key: Key) -> float:
    """Gamma with scale 1, by Marsaglia and Tsang's method (2000)."""
    boost = 1.0
    if shape < 1:
        boost = uniform(branch(key, 0)) ** (1 / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    attempt = 1
    while True:
        x, u = normal(branch(key, attempt)), uniform(branch(key, attempt + 1))
        v = (1 + c * x) ** 3
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return boost * d * v
        attempt += 2
