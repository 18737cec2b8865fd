"""All that is kept of a file of observations. It belongs to no one population."""

import json
from dataclasses import dataclass

from engine.errors import InputError
from engine.observed.counts import Counted

FORMAT_VERSION = 1
# The ordinal of a period's first day, then area, school and age band as text, and the count.
Row = tuple[int, str, str, str, float | None]


@dataclass(frozen=True)
class Records:
    """Rows that are alike are added up, and sorted, so the file's order is not kept."""

    counted: Counted
    period_days: int
    is_line_list: bool
    gaps_are_zero: bool
    by_onset: bool  # whether cases are dated by their first symptoms, not by their report
    rows: tuple[Row, ...]
    notes: tuple[str, ...]

    def to_bytes(self) -> bytes:
        return json.dumps({"format": FORMAT_VERSION, **vars(self)}).encode()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Records":
        values = json.loads(content)
        if values.pop("format") > FORMAT_VERSION:
            raise InputError("These observations were stored by a newer SIMID. Upgrade it.")
        rows, notes = tuple(map(tuple, values.pop("rows"))), tuple(values.pop("notes"))
        return cls(**values, rows=rows, notes=notes)
