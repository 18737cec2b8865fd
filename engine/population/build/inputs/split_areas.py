"""An area that comes as several features."""

from collections import defaultdict

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.errors import InputError, listing
from engine.files.numbers import parse_number
from engine.files.table import Column, Table
from engine.population.parts import MAX_PEOPLE

_MOST_OVERLAP = 1.05  # their areas over that of their union


def merged(
    table: Table,
    shapes: NDArray[np.object_],
    ids: list[str],
    population: Column | None,
    labels: list[Column],
) -> tuple[Table, NDArray[np.object_], list[int]]:
    """With one row for each id, and the first row that each had.

    Features that repeat one population each give the whole area's figures, and those with
    different ones give their own. `labels` are the columns that are no counts.
    """
    parts: dict[str, list[int]] = defaultdict(list)
    for row, code in enumerate(ids):
        parts[code].append(row)
    firsts = [rows[0] for rows in parts.values()]
    if len(parts) == len(ids):
        return table, shapes, firsts
    named = {n for each in labels for n in each.among(table.headings)}
    counts = {heading for n, heading in enumerate(table.headings) if n not in named}
    whole, outlines, told = table.rows(firsts), shapes[firsts], defaultdict(list)
    for position, (code, rows) in enumerate(parts.items()):
        if len(rows) == 1:
            continue
        outline = shapely.union_all(shapes[rows])
        outlines[position] = shapely.MultiPolygon(list(shapely.get_parts(outline)))
        own, overlaps = (
            table.rows(rows),
            shapely.area(shapes[rows]).sum() > _MOST_OVERLAP * outline.area,
        )
        people = (
            own.numbers(population, 0, MAX_PEOPLE, default=0, is_count=True)
            if population
            else np.zeros(len(rows))
        )
        adds_up = _adds_up(own, people, code, overlaps)
        for heading, cells, given in zip(table.headings, whole.columns, own.columns, strict=True):
            cells[position] = (
                _sum(given, people) if adds_up and heading in counts else _as_one(given)
            )
        told["added up" if adds_up else "counted once"].append(f"'{code}'")
    for how, codes in told.items():
        said = f"features that share an id are one area, with their figures {how}"
        table.notes.append(f"{table.source}: {said} ({listing(codes, 4)}).")
    return whole, outlines, firsts


def _adds_up(parts: Table, people: NDArray[np.float64], code: str, overlaps: bool) -> bool:
    distinct = set(people[people > 0].tolist())
    if len(distinct) > 1 and (overlaps or len(distinct) < (people > 0).sum()):
        raise InputError(
            f"{parts.source}: features {listing(list(map(str, parts.row_numbers)))} are all "
            f"'{code}', and it is not clear how many people it has. Give each the whole area's "
            "population, or its own id."
        )
    return len(distinct) > 1 or (len(distinct) == 1 and (people > 0).sum() == 1)


def _as_one(cells: list[str]) -> str:
    """Of different numbers, none is the whole area's."""
    given = [cell for cell in cells if cell]
    is_text = any(parse_number(cell, ".") is None for cell in given)
    return "".join(given[:1]) if is_text or len(set(given)) <= 1 else ""


def _sum(cells: list[str], people: NDArray[np.float64]) -> str:
    """Missing if it is for a part where people live. Percentages are averaged over the people."""
    numbers = np.array([parse_number(cell.rstrip("% "), ".") for cell in cells], np.float64)
    is_known = numbers >= 0  # so not a code such as -9999
    if len(unknown := np.flatnonzero(~is_known & (people > 0))):
        return cells[unknown[0]]
    if any(cell.endswith("%") for cell in cells):
        return f"{np.average(numbers[is_known], weights=people[is_known]):.15g}%"
    return f"{numbers[is_known].sum():.15g}"
