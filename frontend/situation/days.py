"""Naming an exercise's days."""

import datetime


def date_of(day: int, start_date: str | None) -> datetime.date | None:
    """Day 1 falls on the start date."""
    if not start_date:
        return None
    return datetime.date.fromisoformat(start_date) + datetime.timedelta(day - 1)


def dated(day: int, start_date: str | None) -> str:
    date = date_of(day, start_date)
    return f"day {day} ({date.day}\N{NO-BREAK SPACE}{date:%b})" if date else f"day {day}"


def week(day: int, start_date: str | None) -> str:
    """An epidemiological week runs from Sunday, and belongs to the year that has its Wednesday."""
    if not (date := date_of(day, start_date)):
        return f"Week {max(day - 1, 0) // 7 + 1} of the exercise"
    wednesday = date + datetime.timedelta(3 - date.isoweekday() % 7)
    number = (wednesday.timetuple().tm_yday - 1) // 7 + 1
    return f"Epidemiological week {number} of {wednesday.year}"


def last_stop(stops: list[int], day: int) -> int | None:
    """The one before this day."""
    return max((stop for stop in stops if stop < day), default=None)
