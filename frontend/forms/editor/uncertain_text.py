"""A range or a distribution, as text in a field whose unit is not the scenario's."""

import re
from collections.abc import Callable

_NUMBER = re.compile(r"(\.?\d(?:[\d.,]*\d)?(?:e-?\d+)?)(?:\s*%)?", re.ASCII)
_MEANT_AS_ONE = re.compile(r"\d\s*%?\s*(to|sd|[-–±])|^[a-z]+\s+\.?\d", re.IGNORECASE)


def is_uncertain(text: str) -> bool:
    """Whether it is meant as one. The scenario checks whether it is written properly."""
    return bool(_MEANT_AS_ONE.search(text))


def with_each_number(text: str, change: Callable[[str], str]) -> str:
    """Any percent sign after a number goes."""
    return _NUMBER.sub(lambda match: change(match[1]), text)


def scaled(value: float | str, factor: float) -> str:
    """A scenario's number, range or distribution in a field's unit."""
    if isinstance(value, str):
        return with_each_number(value, lambda number: scaled(float(number), factor))
    return f"{value * factor:.10g}"
