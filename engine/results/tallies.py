"""The counts from some replicates. They are whole numbers, so merging them is exact."""

import io
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, Problem
from engine.population.parts import UNKNOWN_AGE
from engine.population.population import Population
from engine.scenario.ages import age_range

FORMAT_VERSION = 1
MAX_COUNTS = 15_000_000  # in each series
AGE_BANDS = ("0-4", "5-17", "18-35", "36-55", "56-75", "76+")
LINE_LIST = np.dtype(
    [
        ("replicate", np.int32),
        ("person", np.int32),
        ("day", np.int16),
        ("infector", np.int32),  # -1 for an index case
        ("layer", np.int8),
    ]
)


def age_bands(population: Population) -> tuple[list[str], NDArray[np.uint8]]:
    """The bands that results are counted in, and the band of each age."""
    unknown = population.people_by_age[UNKNOWN_AGE]
    names = [] if unknown == len(population) else list(AGE_BANDS)
    band_of_age = np.zeros(UNKNOWN_AGE + 1, np.uint8)
    for band, name in enumerate(names):
        band_of_age[age_range(name)] = band
    if unknown:
        band_of_age[UNKNOWN_AGE] = len(names)
        names.append("unknown")
    return names, band_of_age


def require_room(replicates: int, days: int, population: Population) -> None:
    """Every replicate's counts by day and age band are held in memory together."""
    most = MAX_COUNTS // (days + 1) // len(age_bands(population)[0])
    if replicates > most:
        message = f"Enter at most {most:,} replicates for {days:,} days, or fewer days."
        raise InputError(Problem("replicates", message))


@dataclass(frozen=True)
class Tallies:
    replicates: NDArray[np.int32]
    age_bands: NDArray[np.str_]
    by_age: dict[str, NDArray[np.int32]]  # (replicates, days + 1, age bands)
    by_area: dict[str, NDArray[np.int64]]  # (areas, days + 1), summed over replicates
    start_days: NDArray[np.int32]  # (replicates, measures); 0 if never triggered
    # As by_area, among each place's members. Kept only where there is no map to show.
    by_place: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    line_list: NDArray[Any] = field(default_factory=lambda: np.empty(0, LINE_LIST))

    @classmethod
    def merged(cls, parts: Iterable["Tallies"]) -> "Tallies":
        """Join parts that come in order of replicate, holding one part's areas at a time."""
        by_area: dict[str, NDArray[np.int64]] = {}
        by_place: dict[str, NDArray[np.int64]] = {}
        kept = []
        for part in parts:
            by_area = {name: by_area.get(name, 0) + sums for name, sums in part.by_area.items()}
            by_place = {name: by_place.get(name, 0) + sums for name, sums in part.by_place.items()}
            kept.append(replace(part, by_area={}, by_place={}, by_age=dict(part.by_age)))
        return cls(
            np.concatenate([part.replicates for part in kept]),
            kept[0].age_bands,
            {
                name: np.concatenate([p.by_age.pop(name) for p in kept])
                for name in list(kept[0].by_age)
            },
            by_area,
            np.concatenate([part.start_days for part in kept]),
            by_place,
            np.concatenate([part.line_list for part in kept]),
        )

    def to_bytes(self) -> bytes:
        arrays: dict[str, Any] = {"format": FORMAT_VERSION}
        for name, value in vars(self).items():
            if isinstance(value, dict):
                arrays |= {f"{name}.{series}": counts for series, counts in value.items()}
            else:
                arrays[name] = value
        stream = io.BytesIO()
        np.savez_compressed(stream, allow_pickle=False, **arrays)
        return stream.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Tallies":
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            arrays = dict(stored)
        if arrays.pop("format") > FORMAT_VERSION:
            raise InputError("These results were made by a newer SIMID. Upgrade to open them.")
        values: dict[str, Any] = {"by_age": {}, "by_area": {}, "by_place": {}}
        for key, array in arrays.items():
            name, _, series = key.partition(".")
            if series:
                values[name][series] = array
            else:
                values[name] = array
        return cls(**values)
