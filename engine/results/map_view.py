"""What a map can show, and its colour classes. The page's scale.js makes the same classes."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.results.by_area import PER, Units
from engine.results.outcomes import ratio
from engine.results.results import Results

RAMP = ("#fff3c9", "#fedd8c", "#fdb659", "#f58638", "#dd5127", "#ac2424", "#6b1124")
ZERO, MISSING = "#ffffff", "#aab3b9"
FEWER, MORE = ("#cbe4f9", "#6fb0e2", "#17599c"), ("#fddcb8", "#f29b48", "#a34708")
_SHARES_OF_TOP = (0.015, 0.06, 0.2, 0.44, 0.7, 1.1)


class Outcome(NamedTuple):
    label: str
    series: str
    cumulative: bool = False


OUTCOMES = {
    "infectious": Outcome("People infectious", "infectious"),
    "new_infections": Outcome("New infections", "new_infections"),
    "infections": Outcome("Infections so far", "new_infections", cumulative=True),
    "arrival": Outcome("Day of arrival", "new_infections", cumulative=True),
    "ill": Outcome("People ill", "ill"),
    "new_reported": Outcome("Reported cases", "new_reported"),
    "admissions": Outcome("Admissions", "admissions"),
    "ward": Outcome("Ward beds needed", "ward"),
    "intensive_care": Outcome("Intensive-care beds needed", "intensive_care"),
    "dead": Outcome("Deaths so far", "dead"),
    "absent_from_school": Outcome("Absent from school", "absent_from_school"),
    "absent_from_work": Outcome("Absent from work", "absent_from_work"),
    "doses": Outcome("Vaccine doses", "doses"),
    "courses": Outcome("Drug courses", "courses"),
}


class MapView(NamedTuple):
    outcome: str = "infections"
    day: int | None = None  # the last, if None
    scale: str = "rate"  # or "count"
    level: str = "areas"  # or "groups"


class Classes(NamedTuple):
    """Fixed over the run, so that a colour means the same on every day."""

    legend: list[tuple[str, str]]  # colour and label
    of_area: NDArray[np.intp]  # (areas, days + 1) positions in the legend


def classes(results: Results, view: MapView) -> Classes:
    units, outcome = Units.of(results, view.level), OUTCOMES[view.outcome]
    people, replicates = units.people, len(results.tallies.replicates)
    sums = units.sums(outcome.series)
    values = (sums.cumsum(axis=1) if outcome.cumulative else sums) / replicates
    is_whole = replicates == 1 and results.scenario.model == "network"
    if view.outcome == "arrival":
        legend, found = _with_missing(_by_arrival(units.arrival(), results.scenario.days), people)
    elif view.scale == "rate":
        legend, found = by_rate(values, people)
    else:
        legend, found = _with_missing(_by_size(values, is_whole=is_whole), people)
    return Classes(legend, found[units.of_area])


def by_rate(counts: NDArray[np.float64], people: NDArray[np.int64]) -> Classes:
    """For counts by area and day, per 100,000 of each area's people."""
    return _with_missing(_by_size(_rates(counts, people), is_whole=False), people)


def by_difference(counts: NDArray[np.float64], people: NDArray[np.int64]) -> Classes:
    """The same for differences between counts. Both sides of zero have the same classes."""
    rates = _rates(counts, people)
    low, high = (_roundish(share * _top(abs(rates))) for share in (0.1, 0.45))
    sizes = [f"Under {_number(low)}", _span(low, high), f"{_number(high)}+"]
    fewer = [(colour, f"{size} fewer") for colour, size in zip(FEWER, sizes, strict=True)]
    more = [(colour, f"{size} more") for colour, size in zip(MORE, sizes, strict=True)]
    steps = np.sign(rates).astype(np.intp) * np.searchsorted([0, low, high], abs(rates), "right")
    return _with_missing(Classes([*fewer[::-1], (ZERO, "0"), *more], len(fewer) + steps), people)


def _rates(counts: NDArray[np.float64], people: NDArray[np.int64]) -> NDArray[np.float64]:
    return np.nan_to_num(ratio(PER * counts, people[:, None]))


def _with_missing(found: Classes, people: NDArray[np.int64]) -> Classes:
    if people.all():
        return found
    of_area = np.where(people[:, None] > 0, found.of_area, len(found.legend))
    return Classes([*found.legend, (MISSING, "No data")], of_area)


def _top(values: NDArray[np.float64]) -> float:
    """A few tiny areas can have huge rates, and must not wash out the rest."""
    peaks = np.sort(values.max(axis=1))
    return reached[int(0.9 * (len(reached) - 1))] if len(reached := peaks[peaks > 0]) else 100


def _by_size(values: NDArray[np.float64], is_whole: bool) -> Classes:
    top = _top(values)
    edges = [0.0, *(_roundish(share * top) for share in _SHARES_OF_TOP)]
    if is_whole:
        edges = sorted({max(1, math.ceil(edge)) for edge in edges})
        labels = [_span(low, high - 1) for low, high in pairwise(edges)]
    else:
        labels = [f"Under {_number(edges[1])}", *(_span(*pair) for pair in pairwise(edges[1:]))]
    labels.append(f"{_number(edges[-1])} or more")
    legend = [(ZERO, "0"), *zip(_colours(len(edges)), labels, strict=True)]
    return Classes(legend, np.where(values > 0, np.searchsorted(edges, values, "right"), 0))


def _by_arrival(arrival: NDArray[np.float64], last_day: int) -> Classes:
    days = np.sort(arrival[np.isfinite(arrival)]).astype(int).tolist() or [0]
    first, late = days[0], days[int(0.95 * (len(days) - 1))]
    edges = range(first, late + 1, math.ceil((late - first + 1) / len(RAMP)))
    labels = [f"Day {_span(low, high - 1)}" for low, high in pairwise(edges)]
    labels.append(f"Day {_number(edges[-1])} or later")
    legend = [(ZERO, "Not reached"), *zip(reversed(_colours(len(edges))), labels, strict=True)]
    is_reached = arrival[:, None] <= np.arange(last_day + 1)
    return Classes(legend, is_reached * np.searchsorted(edges, arrival, "right")[:, None])


def _colours(count: int) -> list[str]:
    return [RAMP[(n + 1) * len(RAMP) // count - 1] for n in range(count)]


def _span(low: float, high: float) -> str:
    return _number(low) if low == high else f"{_number(low)} to {_number(high)}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 else np.format_float_positional(value, trim="-")


def _roundish(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    steps = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9)
    return float(f"{max(s * power for s in steps if s * power <= value * 1.000001):.2g}")
