"""The infections on each day that best explain the counts, by the renewal equation.

Each day's infections are R × the earlier ones that are infectious × the share still susceptible.
R drifts slowly, and holds still over the last days, whose infections cannot have been seen yet.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import xlogy

from engine.observed.counts import Observed
from engine.observed.delays import Delays, Floats

Days = NDArray[np.int64]  # from the observations' first

# All assumed. The first three are standard deviations on the log scale.
_DOUBT_OF_R = 0.7
_DRIFT_OF_R_IN_A_WEEK = 0.25
_DOUBT_OF_FIRST_GROWTH = 1.0  # in a generation
_DISPERSION = 50  # of the negative binomial: large counts vary by about 14%
_MOST_KNOTS = 25
_FITTED_GENERATIONS, _FEWEST_FITTED_DAYS = 10, 60
_FIRST_FEW = 3  # a day. Counts that begin with no more are taken to have had none before them.


@dataclass(frozen=True)
class Infections:
    daily: Floats  # ending on the last day
    last_r: float  # among the people who are left
    seen: float  # the latest counts, added up
    expected: float  # what the trend gives for them


def back_calculate(
    observed: Observed, days: int, delays: Delays, share: float, susceptible: float, usual_r: float
) -> Infections:
    """From the observations' first `days` days, in which there is a count above zero."""
    step, lag = observed.period_days, round(delays.lag)
    counts = observed.counts[: days // step]
    fitted_days = max(_FITTED_GENERATIONS * delays.generation, _FEWEST_FITTED_DAYS) + lag
    some = np.flatnonzero(counts > 0)
    first = int(np.append(some[some >= len(counts) - fitted_days / step], some[-1])[0])
    # How many times an infection shows in the counts. The ill show on several days.
    showings = share * (delays.counted.sum() / step if observed.counted == "ill" else 1)
    long_ago = np.nan_to_num(counts[:first]).repeat(step) / (step * showings)

    # The fit's days begin with the infections that its first count would be of.
    before = math.ceil((lag + 1) / step)
    is_outset = first == some[0] and (counts[first] <= _FIRST_FEW * step or 0 in counts[:first])
    counts = np.concatenate([np.full(before, 0 if is_outset else np.nan), counts[first:]])
    counted_days = (first - before) * step + np.arange(len(counts) * step)
    chance = _counting(observed, counted_days, np.arange(first * step - lag - 1, days), delays)
    to_counts, counts = share * chance[np.isfinite(counts)], counts[np.isfinite(counts)]
    left = max(susceptible - long_ago.sum(), 1)
    daily, last_r = _trend(counts, to_counts, delays, left, usual_r * left / susceptible)

    # As far as a day's infections have been seen, they follow the counts and not the trend.
    expected = to_counts @ daily
    daily *= 1 + (counts / (expected + 1e-9) - 1) @ to_counts / np.maximum(
        showings, to_counts.sum(0)
    )
    latest = slice(-math.ceil(7 / step), None)
    return Infections(
        np.concatenate([long_ago, daily]), last_r, counts[latest].sum(), expected[latest].sum()
    )


def _trend(
    counts: Floats, to_counts: Floats, delays: Delays, susceptible: float, usual_r: float
) -> tuple[Floats, float]:
    """The daily infections, and the last R among the people who are left."""
    length, generation = to_counts.shape[1], max(delays.generation, 1)
    seen_until = max(length - round(delays.lag), 1)
    seeded = min(seen_until, math.ceil(generation))
    spacing = max(generation, 3, (seen_until - seeded) / _MOST_KNOTS)
    knots = np.arange(seen_until, seeded - 1, -spacing)[::-1]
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
        return np.concatenate([_deviances(counts, to_counts @ course(values)), doubts, drift])

    # With R at 1, no long outbreak runs out of people before the search has begun.
    level = min(counts.sum() / max(to_counts.sum(), 1e-12), susceptible / length / 2)
    guess = np.array([math.log(level), 0, *np.zeros(len(knots))])
    best = least_squares(misfits, guess, bounds=(-20, 20), max_nfev=100).x
    daily = course(best)
    return daily, math.exp(best[-1]) * (1 - daily.sum() / susceptible)


def _counting(
    observed: Observed, counted_days: Days, infected_days: Days, delays: Delays
) -> Floats:
    """(periods, days of infection): the chance of being in that period's count."""
    since = counted_days[:, None] - infected_days
    chance = np.append(delays.counted, 0)[since.clip(-1, len(delays.counted))]
    if observed.by_onset:  # the latest onsets are yet to be reported
        waited = (observed.last_date - observed.first_date).days - counted_days
        chance *= delays.reported[np.minimum(waited, len(delays.reported) - 1), None]
    by_period = chance.reshape(-1, observed.period_days, len(infected_days))
    return by_period[:, -1] if observed.counted == "ill" else by_period.sum(axis=1)


def _deviances(counts: Floats, expected: Floats) -> Floats:
    expected, k = expected + 1e-3, _DISPERSION
    half = xlogy(counts, counts / expected) - (counts + k) * np.log((counts + k) / (expected + k))
    return np.sign(counts - expected) * np.sqrt(2 * np.maximum(half, 0))
