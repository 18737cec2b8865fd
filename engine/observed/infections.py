"""The infections on each day that best explain the counts, by the renewal equation.

Each day's infections are R × the earlier ones that are infectious × the share still susceptible.
R drifts slowly, and holds still over the last days, whose infections cannot have been seen yet.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import xlogy

from engine.observed.counts import Observed
from engine.observed.delays import Delays, Floats

# All assumed. The first three are standard deviations on the log scale.
_DOUBT_OF_R = 0.7
_DRIFT_OF_R_IN_A_WEEK = 0.25
_DOUBT_OF_FIRST_GROWTH = 1.0  # in a generation
_DISPERSION = 50  # of the negative binomial: large counts vary by about 14%
_MOST_KNOTS = 40


@dataclass(frozen=True)
class Infections:
    daily: Floats  # ending on the last day
    last_r: float  # among the people who are left
    expected: Floats  # the count that they would give in each period used


def back_calculate(
    observed: Observed, days: int, delays: Delays, share: float, susceptible: float, usual_r: float
) -> Infections:
    """From the observations' first `days` days, in which there is a count above zero."""
    counts = observed.counts[: days // observed.period_days]
    first = int(np.flatnonzero(counts > 0)[0]) * observed.period_days
    lag, generation = round(delays.lag), max(delays.generation, 1)
    lead = lag + 1 - first  # the days of infections before the observations' first
    length = days + lead
    seen_until = max(length - lag, 1)
    seeded = min(seen_until, math.ceil(generation))
    spacing = max(generation, 3, (seen_until - seeded) / _MOST_KNOTS)
    knots = np.arange(seen_until, seeded - 1, -spacing)[::-1]
    to_counts = share * _counting(observed, len(counts), lead, length, delays)
    known = np.isfinite(counts) & (np.arange(len(counts)) * observed.period_days >= first)
    backwards = delays.spreading[:0:-1] / delays.spreading[1:].sum()

    def course(values: Floats) -> Floats:
        """From the log of the first infections, their growth, and the log of R at each knot."""
        r = np.exp(np.interp(np.arange(length), knots, values[2:]))
        seeds = np.exp(values[0] + values[1] * np.arange(seeded) / generation)
        daily, left = np.zeros(len(backwards) + length), susceptible
        for day in range(length):
            at = len(backwards) + day
            pressure = seeds[day] if day < seeded else r[day] * (daily[day:at] @ backwards)
            daily[at] = -left * math.expm1(-pressure / susceptible)
            left -= daily[at]
        return daily[len(backwards) :]

    def misfits(values: Floats) -> Floats:
        doubts = [values[1] / _DOUBT_OF_FIRST_GROWTH, (values[2] - math.log(usual_r)) / _DOUBT_OF_R]
        drift = np.diff(values[2:]) / (_DRIFT_OF_R_IN_A_WEEK * math.sqrt(spacing / 7))
        expected = (to_counts @ course(values))[known]
        return np.concatenate([_deviances(counts[known], expected), doubts, drift])

    # With R at 1, no long outbreak runs out of people before the search has begun.
    level = counts[known].mean() / max(to_counts[known].sum(axis=1).mean(), 1e-12)
    guess = np.array([math.log(min(level, susceptible / length / 2)), 0, *np.zeros(len(knots))])
    best = least_squares(misfits, guess, bounds=(-20, 20), max_nfev=200).x
    daily = course(best)
    return Infections(
        daily, math.exp(best[-1]) * (1 - daily.sum() / susceptible), to_counts @ daily
    )


def _counting(observed: Observed, periods: int, lead: int, length: int, delays: Delays) -> Floats:
    """(periods, days of infection): the chance of being in that period's count."""
    day = np.arange(periods * observed.period_days)
    since = day[:, None] + lead - np.arange(length)
    chance = np.append(delays.counted, 0)[
        np.where(since < 0, -1, since.clip(0, len(delays.counted)))
    ]
    if observed.by_onset:  # the latest onsets are yet to be reported
        waited = (observed.last_date - observed.first_date).days - day
        chance *= delays.reported[np.minimum(waited, len(delays.reported) - 1), None]
    by_period = chance.reshape(periods, observed.period_days, length)
    return by_period[:, -1] if observed.counted == "ill" else by_period.sum(axis=1)


def _deviances(counts: Floats, expected: Floats) -> Floats:
    expected, k = expected + 1e-3, _DISPERSION
    half = xlogy(counts, counts / expected) - (counts + k) * np.log((counts + k) / (expected + k))
    return np.sign(counts - expected) * np.sqrt(2 * np.maximum(half, 0))
