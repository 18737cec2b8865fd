"""From names to numbers, for millions of cells."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, repeat

import numpy as np
from numpy.typing import NDArray

from engine.population.parts import NONE

_IN_A_WORD = 8  # letters


def categories(cells: list[str]) -> tuple[list[str], NDArray[np.int32]]:
    """The distinct cells with 2 before 10, and each cell's place among them. An empty has none."""
    if cells and cells[0] is cells[-1] and cells.count(cells[0]) == len(cells):
        return list(filter(None, cells[:1])), np.full(len(cells), 0 if cells[0] else NONE, np.int32)
    if len(cells) > 1000 and len(set(cells[:1000])) > 100 and _are_short(cells):
        return _by_sorting(cells)
    as_met: dict[str, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(as_met.__getitem__, cells), np.int32, len(cells))
    names = sorted(sorted(filter(None, as_met)), key=len)
    return names, positions(list(as_met), names)[numbers]


def positions(cells: list[str], names: Sequence[str]) -> NDArray[np.int32]:
    position = dict(zip(names, count()))
    return np.fromiter(map(position.get, cells, repeat(NONE)), np.int32, len(cells))


def _are_short(cells: list[str]) -> bool:
    text = "".join(cells)
    return text.isascii() and "\0" not in text and max(map(len, cells)) <= _IN_A_WORD and all(cells)


def _by_sorting(cells: list[str]) -> tuple[list[str], NDArray[np.int32]]:
    """As whole numbers, which sort several times faster than a large dictionary is searched."""
    texts = np.array(cells, f"S{_IN_A_WORD}")
    padding = (8 * (_IN_A_WORD - np.strings.str_len(texts))).astype(np.uint64)
    distinct, numbers = np.unique(texts.view(">u8") >> padding, return_inverse=True)
    names = distinct.astype(">u8").view(f"V{_IN_A_WORD}").tolist()
    return [name.lstrip(b"\0").decode() for name in names], numbers.astype(np.int32)
