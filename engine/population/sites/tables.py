"""The tables of sites and of links. Columns go by name, or else by EpiGrass's positions."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError, listing
from engine.files.numbers import parse_number
from engine.files.reading import headed_table, headless_table
from engine.files.sheets import open_sheets
from engine.files.table import Column, Table
from engine.population.parts import Links

MOST_SITES, MOST_LINKS, _LARGEST = 20_000, 5_000_000, 1e15
_SITES = (
    Column("latitude", ("lat", "x")),
    Column("longitude", ("lon", "long", "lng", "y")),
    Column("name", ("city", "site", "town")),
    Column("population", ("pop", "people"), dated=True),
    Column("id", ("geocode", "code")),
)
_ENDS = Column("source", ("from", "origin")), Column("target", ("to", "destination", "dest"))
_FLOW, _BACK = Column("flow", ("flowSD", "travellers", "trips")), Column("flow_back", ("flowDS",))
_DISTANCE = Column("distance", ("length", "dist", "km"))
_LINKS = (*_ENDS, _FLOW, _BACK, _DISTANCE)
_OF_EPIGRASS = 7  # columns: two names, two flows, a distance and two codes


def sites_table(path: Path) -> tuple[Table, list[Column]]:
    """With its columns of two coordinates, name, population and id."""
    table = _read(path, _SITES, number_at=3)
    required = [_SITES[n] for n in (0, 1, 3)]
    named = [each for each in (_SITES[2], _SITES[4]) if table.has(each)]
    is_named = all(map(table.has, required)) and named
    if is_named and (len(named) == 2 or not _is_in_order(table)):
        columns = [*_SITES[:2], named[0], _SITES[3], named[-1]]
    elif len(table.headings) >= len(_SITES):
        columns = _by_position(table)[: len(_SITES)]
    else:
        raise InputError(
            f"{table.source} needs the columns latitude, longitude, name, population and id. "
            f"Its columns are: {listing(table.headings)}."
        )
    if not 0 < len(table) <= MOST_SITES:
        raise InputError(f"{table.source} has {len(table):,} sites. Give 1 to {MOST_SITES:,}.")
    return table, columns


def _is_in_order(table: Table) -> bool:
    return len(table.headings) >= len(_SITES) and all(
        _SITES[n].among(table.headings) == [n] for n in (0, 1, 3)
    )


def extra_columns(table: Table, used: list[Column]) -> dict[str, NDArray[np.float64]]:
    """The others, in order, under names that a formula can use. Text is NaN."""
    taken, found = {table.heading(each) for each in used}, {}
    for column in _by_position(table):
        if (heading := table.heading(column)) not in taken:
            name = re.sub(r"\W+", "_", heading).strip("_") or "column"
            while name in found:
                name += "_"
            found[name] = np.full(len(table), np.nan)
            with contextlib.suppress(InputError):
                found[name] = table.numbers(column, -_LARGEST, _LARGEST, default=np.nan)
    return found


def read_links(path: Path, ids: list[str], names: list[str], notes: list[str]) -> Links:
    """A distance that is not given is NaN."""
    table = _read(path, _LINKS, number_at=2)
    if len(table) > MOST_LINKS:
        raise InputError(f"{table.source} has {len(table):,} links. Give at most {MOST_LINKS:,}.")
    number_of = {code: number for number, code in enumerate(ids)}
    is_named = all(map(table.has, _LINKS[:3]))
    if len(table.headings) >= _OF_EPIGRASS and not (
        is_named and _FLOW.among(table.headings) != [2]
    ):
        *first, flow, returning, distance = (columns := _by_position(table))[:5]
        # The codes come last, but in one of EpiGrass's own demos they come first.
        ends = max(columns[5:7], first, key=lambda pair: _matches(table, pair, number_of))
    else:
        *ends, flow, returning, distance = _LINKS
    if not _matches(table, ends, number_of) and len(set(names)) == len(names):
        number_of = {name: number for number, name in enumerate(names)}
    source, target = (_numbers(table, end, number_of) for end in ends)
    there, back = table.numbers(flow, 0, 1e9), table.numbers(returning, 0, 1e9, default=0)
    lengths = table.numbers(distance, 0, 1e9, default=np.nan)
    notes += table.notes
    if not table.has(returning):
        notes.append(f"{table.source} has no flow_back, so each row is travel one way.")
    if len(loops := np.flatnonzero(source == target)):
        rows = listing([str(table.row_numbers[row]) for row in loops.tolist()])
        notes.append(f"{table.source}: links from a site to itself are left out (rows {rows}).")
    kept = source != target
    return Links(source[kept], target[kept], there[kept], back[kept], lengths[kept])


def _matches(table: Table, pair: Sequence[Column], number_of: dict[str, int]) -> int:
    return sum(cell in number_of for column in pair for cell in table.texts(column, ""))


def _numbers(table: Table, column: Column, number_of: dict[str, int]) -> NDArray[np.int32]:
    cells = table.texts(column)
    found = np.array([number_of.get(cell, -1) for cell in cells], np.int32)
    if len(unknown := np.flatnonzero(found < 0)):
        message = f"there is no site '{cells[unknown[0]]}'. Add it to the sites, or remove the row."
        raise table.error(int(unknown[0]), column, message)
    return found


def _read(path: Path, expected: Sequence[Column], number_at: int) -> Table:
    table = headed_table(sheets := open_sheets(path), expected)
    heading = "".join(table.headings[number_at : number_at + 1])
    is_data = any(parse_number(heading, mark) is not None for mark in ".,")
    if is_data and not any(map(table.has, expected)):
        table = headless_table(sheets)
    headings = [each or f"column {n}" for n, each in enumerate(table.headings, 1)]
    return replace(table, headings=headings)


def _by_position(table: Table) -> list[Column]:
    return [Column(heading, chosen=heading) for heading in table.headings]
