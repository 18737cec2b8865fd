"""Arrays laid out for reading at random."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

_CACHE_LINE, _HUGE_PAGE = 64, 2**21
_WORTH_A_HUGE_PAGE = 2**18


def aligned(count: int, kind: DTypeLike) -> NDArray[Any]:
    """Zeros. No record straddles two cache lines, and a large array fills whole huge pages."""
    size = count * np.dtype(kind).itemsize
    unit = _HUGE_PAGE if size >= _WORTH_A_HUGE_PAGE else _CACHE_LINE
    memory = np.zeros(size + 2 * unit, np.uint8)  # NumPy asks for huge pages from 4 MB
    return memory[-memory.ctypes.data % unit :][:size].view(kind)


def aligned_copy(array: NDArray[Any]) -> NDArray[Any]:
    copy = aligned(len(array), array.dtype)
    copy[:] = array
    return copy
