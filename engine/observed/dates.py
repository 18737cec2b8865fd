"""A column of dates, however they are written. The order of day and month is never guessed."""

import datetime
import re
from collections.abc import Callable

from engine.files.table import Column, Table
from engine.observed.choices import DateOrder, UnclearError
from engine.observed.names import folded

NO_DATE = 0  # in place of an ordinal
ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)", re.IGNORECASE)
_MONTHS = (
    "january janvier|february fevrier|march mars|april avril|may mai|june juin|july juillet|"
    "august aout|september septembre|october octobre|november novembre|december decembre"
)
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS.split("|"), 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_UNSTATED = re.compile(r"|n/?a|nat|null|none|unknown|missing|[-–.?]+", re.IGNORECASE)
_TIME = re.compile(r"([t\s,]+|(?<=\d{4}):)\d\d?:\d\d.*$")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th|er)\b|\bof\b")
_SERIAL = re.compile(r"-?\d{5}([.,]\d+)?")
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_YEARS = range(1600, 2200)
_LAST_CENTURY_FROM = 69  # as POSIX has it

Readings = dict[DateOrder, datetime.date]
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first", "year-first")


def spoken(date: datetime.date) -> str:
    return f"{date.day} {date:%B} {date.year}"


def is_date(cell: str) -> bool:
    return bool(_readings(cell))


def read_dates(table: Table, column: Column, order: DateOrder | None) -> list[int]:
    """Each row's ordinal, or NO_DATE."""
    cells = table.texts(column, "")
    readings = {
        cell: _readings(cell, order == "year-first")
        for cell in dict.fromkeys(cells)
        if not _UNSTATED.fullmatch(cell)
    }
    possible, telling = [order] if order else list(_ORDERS), ""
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


def _readings(cell: str, year_may_lead: bool = False) -> Readings:
    """The date that the cell is in each order that it can be read in."""
    text = _FILLER.sub(" ", _TIME.sub("", folded(cell))).strip(" ,'")
    if _SERIAL.fullmatch(text):
        days = datetime.timedelta(float(text.replace(",", ".")) // 1)
        return _in_any_order(lambda: _SERIAL_ZERO + days)
    if week := ISO_WEEK.fullmatch(text):
        return _in_any_order(lambda: datetime.date.fromisocalendar(int(week[1]), int(week[2]), 1))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[a-z]+", text)
    numbers = [part for part in parts if part.isdigit()]
    if len(parts) != 3 or len(numbers) < 2:
        return {}
    if len(numbers) == 2:
        month = _MONTH_OF.get(next(part for part in parts if part not in numbers), 0)
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        return _in_any_order(lambda: _date(year, month, day))
    first, second, third = numbers
    if len(first) == 4:
        return _in_any_order(lambda: _date(first, second, third))
    ways: dict[DateOrder, tuple[str, str, str]] = {
        "day-first": (third, second, first),
        "month-first": (third, first, second),
    }
    if len(first) == len(third) == 2 and (year_may_lead or "-" in text):
        ways["year-first"] = (first, second, third)
    return {
        order: date
        for order, way in ways.items()
        if (date := _real(lambda way=way: _date(*way)))  # type: ignore[misc]
    }


def _date(year: str, month: str | int, day: str) -> datetime.date:
    century = 0 if len(year) != 2 else 1900 if int(year) >= _LAST_CENTURY_FROM else 2000
    return datetime.date(century + int(year), int(month), int(day))


def _real(make: Callable[[], datetime.date]) -> datetime.date | None:
    try:
        date = make()
    except (ValueError, OverflowError):
        return None
    return date if date.year in _YEARS else None


def _in_any_order(make: Callable[[], datetime.date]) -> Readings:
    return dict.fromkeys(_ORDERS, date) if (date := _real(make)) else {}
