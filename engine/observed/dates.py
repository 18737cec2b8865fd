"""A column of dates, which must all be in one order."""

import re

from engine.files.dates import ORDERS, DateOrder, Readings, readings_of, spoken
from engine.files.table import Column, Table
from engine.observed.choices import UnclearError

NO_DATE = 0  # in place of an ordinal
_UNSTATED = re.compile(r"|n/?a|nat|null|none|unknown|missing|[-–.?]+", re.IGNORECASE)


def is_date(cell: str) -> bool:
    return bool(readings_of(cell))


def read_dates(table: Table, column: Column, order: DateOrder | None) -> list[int]:
    """Each row's ordinal, or NO_DATE."""
    cells = table.texts(column, "")
    readings = {
        cell: readings_of(cell, order == "year-first")
        for cell in dict.fromkeys(cells)
        if not _UNSTATED.fullmatch(cell)
    }
    possible, telling = [order] if order else list(ORDERS), ""
    for cell, dates in readings.items():
        left = [each for each in possible if each in dates]
        if not left:
            raise table.error(cells.index(cell), column, _fault(cell, dates, order, telling))
        if len(left) < len(possible):
            possible, telling = left, cell
    for cell, dates in readings.items():
        if len({dates[each] for each in possible}) > 1:
            raise UnclearError(
                "date_order",
                f"{table.source}: the dates can be read more than one way. Which is '{cell}'?",
                {each: spoken(dates[each]) for each in possible},
            )
    ordinals = {cell: dates[possible[0]].toordinal() for cell, dates in readings.items()}
    if example := next((cell for cell in readings if not re.search(r"^\d{4}(\D|\d{4})", cell)), ""):
        read_as = spoken(readings[example][possible[0]])
        table.notes.append(f"Dates such as '{example}' were read as {read_as}.")
    return [ordinals.get(cell, NO_DATE) for cell in cells]


def _fault(cell: str, dates: Readings, order: DateOrder | None, telling: str) -> str:
    if not dates:
        return f"'{cell}' is not a date. Write it like 2027-01-31."
    if order:
        return f"'{cell}' is not a {order} date. Correct it, or choose another order."
    return (
        f"'{cell}' has its day and month in another order than '{telling}'. "
        "Write them all like 2027-01-31."
    )
