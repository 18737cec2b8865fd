"""Any text can name a person, so what only looks like an id would become one in silence."""

import re
import unicodedata
from collections.abc import Collection

from engine.files.table import Column, Table

_NO_VALUE = re.compile(r"NaN|nan|[Nn]/[Aa]|NULL|null|-+|#N/A|#[A-Z/0]+[!?]")
_RESPELT = re.compile(r"\d+\.0+|\d(\.\d+)?[eE]\+\d\d?")


def check_ends(edges: Table, columns: list[Column], ids: Collection[str]) -> None:
    """For edges with no table of people to check their `ids` against."""
    others = [each for each in ids if not (each.isascii() and each.isdigit())]
    numbers = set(ids).difference(others) if others else set()
    for odd in others:
        if problem := _problem(odd, numbers, len(ids) - 1):
            for column in columns:
                if odd in (cells := edges.texts(column)):
                    raise edges.error(cells.index(odd), column, f"'{odd}' {problem}")


def _problem(odd: str, numbers: set[str], others: int) -> str | None:
    # Among names, NA may be somebody's initials.
    if _NO_VALUE.fullmatch(odd) or (odd == "NA" and len(numbers) == others):
        return "marks a missing value. Fill in the person or remove the row."
    plain = f"{float(odd):.0f}" if _RESPELT.fullmatch(odd) else unicodedata.normalize("NFKC", odd)
    return f"is also written '{plain}'. Spell each id one way." if plain in numbers else None
