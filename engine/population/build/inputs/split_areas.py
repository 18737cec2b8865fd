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
        adds_up = population is not None and _adds_up(own, population, code, overlaps)
        for heading, cells, given in zip(table.headings, whole.columns, own.columns, strict=True):
            cells[position] = _as_one(given, adds_up and heading in counts)
        told["added up" if adds_up else "counted once"].append(f"'{code}'")
    for how, codes in told.items():
        said = f"features that share an id are one area, with their figures {how}"
        table.notes.append(f"{table.source}: {said} ({listing(codes, 4)}).")
    return whole, outlines, firsts


def _adds_up(parts: Table, population: Column, code: str, overlaps: bool) -> bool:
    people = parts.numbers(population, 0, MAX_PEOPLE, default=0, is_count=True)
    distinct = set(people[people > 0].tolist())
    if len(distinct) > 1 and (overlaps or len(distinct) < (people > 0).sum()):
        raise InputError(
            f"{parts.source}: features {listing(list(map(str, parts.row_numbers)))} are all "
            f"'{code}', and it is not clear how many people it has. Give each the whole area's "
            "population, or its own id."
        )
    return len(distinct) > 1 or (len(distinct) == 1 and (people > 0).sum() == 1)


def _as_one(cells: list[str], adds_up: bool) -> str:
    given = [cell for cell in cells if cell]
    if len(set(given)) <= 1 and not adds_up:
        return "".join(given[:1])
    numbers = [parse_number(cell, ".") for cell in given]
    if None in numbers or not given:
        return "".join(given[:1])
    return f"{sum(filter(None, numbers)):.15g}" if adds_up else ""
