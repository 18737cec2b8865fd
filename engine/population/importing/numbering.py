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
    if len(set(cells[:1000])) > 100 and (words := _as_words(cells)) is not None:
        return _by_sorting(words)
    as_met: dict[str, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(as_met.__getitem__, cells), np.int32, len(cells))
    names = sorted(sorted(filter(None, as_met)), key=len)
    return names, positions(list(as_met), names)[numbers]


def positions(cells: list[str], names: Sequence[str]) -> NDArray[np.int32]:
    position = dict(zip(names, count()))
    return np.fromiter(map(position.get, cells, repeat(NONE)), np.int32, len(cells))


def _as_words(cells: list[str]) -> NDArray[np.uint64] | None:
    """Each cell's letters as one number, which orders them as wanted. None if some do not fit."""
    text = "\0" * _IN_A_WORD + "\0".join(cells) + "\0"
    if not text.isascii():
        return None
    letters = np.frombuffer(text.encode(), np.uint8)
    ends = np.flatnonzero(letters[_IN_A_WORD:] == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    if len(ends) != len(cells) or not 0 < lengths.min() <= lengths.max() <= _IN_A_WORD:
        return None
    ending_at = np.ndarray(len(letters) - _IN_A_WORD, ">u8", letters, strides=(1,))
    masks = np.array([256**length - 1 for length in range(_IN_A_WORD + 1)], np.uint64)
    return ending_at[ends] & masks[lengths]


def _by_sorting(words: NDArray[np.uint64]) -> tuple[list[str], NDArray[np.int32]]:
    """Which is several times faster than searching a large dictionary."""
    distinct, numbers = np.unique(words, return_inverse=True)
    names = distinct.astype(">u8").view(f"V{_IN_A_WORD}").tolist()
    return [name.lstrip(b"\0").decode() for name in names], numbers.astype(np.int32)
