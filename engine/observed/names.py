"""Finding the area or school that a cell names."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from engine.files.spelling import letters, loosely

_NOT_STATED = re.compile(r"|na|null|none|unknown|missing|not(stated|known|available)")


def is_unstated(cell: str) -> bool:
    return _NOT_STATED.fullmatch(letters(cell)) is not None


def _without_number(name: str) -> str:
    """Some boundary files put the id after the name: Wychwood (94)."""
    return re.sub(r"\s*\(\d+\)$", "", name)


class Names:
    """Tries ids, names, and then both spelt loosely. The first way that finds any decides."""

    def __init__(self, named: Iterable[tuple[int, str, str]]) -> None:
        """From each one's number, id and name."""
        self._ways: list[tuple[Callable[[str], str], dict[str, set[int]]]] = [
            (key, defaultdict(set)) for key in (str, str, loosely)
        ]
        (_, ids), (_, names), (_, loose) = self._ways
        self.name_of: dict[int, str] = {}
        for number, code, name in named:
            self.name_of[number] = name or code
            ids[code].add(number)
            for spelling in (name, _without_number(name)):
                names[spelling].add(number)
            for spelling in (code, name, _without_number(name), f"{name} {code}"):
                loose[loosely(spelling)].add(number)

    def find(self, cell: str) -> tuple[set[int], bool]:
        """Those that it may mean, and whether it is spelt differently."""
        for key, index in self._ways:
            if key(cell) and (found := index.get(key(cell))):
                return found, key is loosely
        return set(), False
