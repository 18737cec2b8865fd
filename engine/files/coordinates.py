"""A column of coordinates: decimal, or degrees, minutes and seconds such as -16:19:41."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from engine.files.table import Column, Table

_PART = r"(\d+(?:[.,]\d+)?)"
SEXAGESIMAL = re.compile(
    rf"([-−+]?){_PART}\s*(?:[:°º]\s*(?:{_PART}\s*(?:[:'’\u2032]\s*(?:{_PART}\s*[\"”\u2033]?)?)?)?"
    r"|(?=[NSEW]))\s*([NSEW]?)",
    re.IGNORECASE | re.ASCII,
)


def coordinates(
    table: Table, column: Column, farthest: float, default: float | None = None
) -> NDArray[np.float64]:
    cells, degrees = table.texts(column, None if default is None else ""), {}
    for row, cell in enumerate(cells):
        if match := SEXAGESIMAL.fullmatch(cell):
            whole, minutes, seconds = (
                float((n or "0").replace(",", ".")) for n in match.groups()[1:4]
            )
            if max(minutes, seconds) > 60 or whole > 180:
                raise table.error(row, column, f"'{cell}' is not an angle. Correct it.")
            is_negative = match[1] in ("-", "−") or match[5].upper() in ("S", "W")
            degrees[row] = (whole + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)
    decimals = ["0" if row in degrees else cell for row, cell in enumerate(cells)]
    alone = replace(table, headings=[table.heading(column)], columns=[decimals])
    # Even between semicolons, the point in 43.653 is no thousands separator.
    is_pointed = any("." in cell for cell in decimals) or not any("," in cell for cell in decimals)
    alone = replace(alone, usual_mark="." if is_pointed else ",")
    values = alone.numbers(column, -farthest, farthest, default=default)
    values[list(degrees)] = list(degrees.values())
    return values
