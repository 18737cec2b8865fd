"""Reaching into plain values by a key as errors write it, such as `measures[2].start.day`."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

_STEP = re.compile(r"\[(\d{1,9})\]|([^.\[\]]+)")


def steps(key: str) -> list[int | str]:
    """Positions count from 1 in a key, and from 0 here."""
    return [int(position) - 1 if position else name for position, name in _STEP.findall(key)]


def leaves(values: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Every single value, with its key."""
    if isinstance(values, dict):
        for name, inner in values.items():
            yield from leaves(inner, f"{key}.{name}" if key else str(name))
    elif isinstance(values, list | tuple):
        for position, inner in enumerate(values, 1):
            yield from leaves(inner, f"{key}[{position}]")
    else:
        yield key, values


def with_values(values: dict[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy. Raises `LookupError` with a key that leads nowhere."""
    values = _copied(values)
    for key, value in changes.items():
        *way, last = steps(key) or [""]
        inner: Any = values
        for step in way:
            _require_room(inner, step, key)
            inner = inner[step] if isinstance(step, int) else inner.setdefault(step, {})
        _require_room(inner, last, key)
        inner[last] = value
    return values


def _copied(values: Any) -> Any:
    """Several times as fast as `deepcopy`."""
    if isinstance(values, dict):
        return {name: _copied(inner) for name, inner in values.items()}
    return list(map(_copied, values)) if isinstance(values, list) else values


def _require_room(inner: Any, step: int | str, key: str) -> None:
    if isinstance(step, int):
        has_room = isinstance(inner, list) and 0 <= step < len(inner)
    else:
        has_room = isinstance(inner, dict)
    if not has_room:
        raise LookupError(key)
