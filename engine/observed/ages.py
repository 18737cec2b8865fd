"""An age as it is written in a line list, reduced to a band."""

import re

from engine.files.numbers import parse_number
from engine.observed.names import is_unstated
from engine.population.parts import MAX_AGE
from engine.results.tallies import AGE_BANDS
from engine.scenario.ages import age_range, band_name

_YEARS = r"\s*(?:years?(?: old)?|yrs?|y|ans)?"
_ONE = re.compile(rf"(\d{{1,3}})(?:[.,]\d+)?{_YEARS}")
_INFANT = re.compile(r"(\d\d?)\s*(?:(months?|mo|m)|weeks?|days?)")
_BETWEEN = re.compile(rf"(\d{{1,3}})\s*(?:-|–|to|à)\s*(\d{{1,3}}){_YEARS}")
_FROM = re.compile(rf"(\d{{1,3}}){_YEARS}\s*(?:\+|(?:and|or) (?:older|over)){_YEARS}")
_UP_TO = re.compile(rf"(\d{{1,3}}){_YEARS}\s*(?:and|or) (?:younger|under)")
_UNDER = re.compile(rf"(?:<|under)\s*(\d{{1,3}}){_YEARS}")
_DECADE = re.compile(r"(\d0)s")


def age_band(cell: str) -> str | None:
    """A band stays as it is, and an exact age becomes its band in results. None if unreadable."""
    text = cell.casefold()
    if is_unstated(text):
        return ""
    if (number := parse_number(text, ".")) is not None and number >= 0:
        text = str(int(number))
    if infant := _INFANT.fullmatch(text):
        text = str(int(infant[1]) // 12 if infant[2] else 0)
    if one := _ONE.fullmatch(text):
        return next((band for band in AGE_BANDS if int(one[1]) in age_range(band)), None)
    ages = _ages(text)
    return band_name(ages) if ages and ages[-1] <= MAX_AGE else None


def _ages(text: str) -> range | None:
    if found := _BETWEEN.fullmatch(text):
        return range(int(found[1]), int(found[2]) + 1)
    if found := _FROM.fullmatch(text):
        return range(int(found[1]), MAX_AGE + 1)
    if found := _UP_TO.fullmatch(text):
        return range(int(found[1]) + 1)
    if found := _UNDER.fullmatch(text):
        return range(int(found[1]))
    if found := _DECADE.fullmatch(text):
        return range(int(found[1]), int(found[1]) + 10)
    return None
