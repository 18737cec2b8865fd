"""Finding the area or school that a cell names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

_NOT_STATED = re.compile(r"|na|null|none|unknown|missing|not(stated|known|available)")


def folded(text: str) -> str:
    """In lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def is_unstated(cell: str) -> bool:
    return _NOT_STATED.fullmatch(_letters(cell)) is not None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", re.sub(r"\bsaint\b", "st", folded(name).replace("&", "and")))


def _without_number(name: str) -> str:
    """Some boundary files put the id after the name: Wychwood (94)."""
    return re.sub(r"\s*\(\d+\)$", "", name)


def _loosely(name: str) -> str:
    """An id as a spreadsheet leaves it, without its padding, or a name's letters."""
    if re.fullmatch(r"\d+([.,]\d+)?", name):
        whole, _, fraction = name.replace(",", ".").partition(".")
        return f"{whole.lstrip('0')}.{fraction.rstrip('0')}"
    return _letters(name)


class Names:
    """Tries ids, names, and then both spelt loosely. The first way that finds any decides."""

    def __init__(self, named: Iterable[tuple[int, str, str]]) -> None:
        """From each one's number, id and name."""
        self._ways: list[tuple[Callable[[str], str], dict[str, set[int]]]] = [
            (key, defaultdict(set)) for key in (str, str, _loosely)
        ]
        (_, ids), (_, names), (_, loose) = self._ways
        self.name_of: dict[int, str] = {}
        for number, code, name in named:
            self.name_of[number] = name or code
            ids[code].add(number)
            for spelling in (name, _without_number(name)):
                names[spelling].add(number)
            for spelling in (code, name, _without_number(name), f"{name} {code}"):
                loose[_loosely(spelling)].add(number)

    def find(self, cell: str) -> tuple[set[int], bool]:
        """Those that it may mean, and whether it is spelt differently."""
        for key, index in self._ways:
            if key(cell) and (found := index.get(key(cell))):
                return found, key is _loosely
        return set(), False
