"""A population from tables of edges and people."""

import os
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError
from engine.files.delimited import read_table
from engine.files.table import Column, Table, plain_name
from engine.population import parts
from engine.population.contacts import contacts_from
from engine.population.parts import NONE, Edges, Layer, texts
from engine.population.population import Population

SOURCE, TARGET = Column("source", ("from",)), Column("target", ("to",))
LAYER, PLACE, WEIGHT = Column("layer"), Column("place"), Column("weight")
ID, AGE, SEX = Column("id", ("person", "person id")), Column("age"), Column("sex")
AREA, HOUSEHOLD = Column("area", ("area id",)), Column("household", ("household id",))
HOURS, WEEKDAYS_ONLY = Column("hours_per_day"), Column("weekdays_only")

_SEXES = {"": 0, "f": 1, "female": 1, "m": 2, "male": 2}
_YES_OR_NO = {"": 0, "false": 0, "no": 0, "0": 0, "true": 1, "yes": 1, "1": 1}
_File = str | os.PathLike[str]


def import_population(
    edges: _File, *, people: _File | None = None, layers: _File | None = None
) -> Population:
    """Read a contact network. Without `people`, everyone named in `edges` is of unknown age."""
    edge_table = read_table(Path(edges), [SOURCE, TARGET])
    if people:
        people_table = read_table(Path(people), [ID, AGE, SEX, AREA, HOUSEHOLD])
    else:
        people_table = _people_named_in(edge_table)
    if len(people_table) == 0:
        raise InputError(f"{people_table.source} has a header but no rows. Add them.")
    ids = people_table.ids(ID)
    notes = [*edge_table.notes, *people_table.notes]

    layer_list = _read_layers(Path(layers)) if layers else []
    layer_names = edge_table.texts(LAYER, "contact")
    new_names = set(layer_names) - {layer.name for layer in layer_list}
    layer_list += [Layer(name) for name in sorted(new_names)]
    if len(layer_list) > parts.MAX_LAYERS:
        raise InputError(
            f"{edge_table.source} has {len(layer_list):,} layers and the most is "
            f"{parts.MAX_LAYERS}. Name single schools or homes in the 'place' column instead."
        )
    _require_distinct(layer_list, edge_table.source)
    place_ids, place = _categories(edge_table.texts(PLACE, ""))
    source, target = _ends(edge_table, ids, people_table.source)
    network = Edges(
        source,
        target,
        _positions(layer_names, [layer.name for layer in layer_list]).astype(np.uint8),
        place,
        edge_table.numbers(WEIGHT, 0, 1e6, default=1).astype(np.float32),
    )
    places = _places(place_ids, network, layer_list)
    network = _simple(network, edge_table, notes)

    area_ids, area = _categories(people_table.texts(AREA, ""))
    household_ids, household = _categories(people_table.texts(HOUSEHOLD, ""))
    age = people_table.numbers(AGE, 0, parts.MAX_AGE, default=parts.UNKNOWN_AGE)
    sex = _choices(people_table, SEX, _SEXES, "Write female or male, or leave it empty.")
    no_shapes = np.empty(0, np.int64), np.empty(0, np.uint8)
    return Population(
        parts.People(_unless_numbered(ids), age.astype(np.uint8), sex, area, household),
        parts.Households(
            _unless_numbered(household_ids), np.full((len(household_ids), 2), np.nan, np.float32)
        ),
        parts.Areas(texts(area_ids), texts(area_ids), texts([""] * len(area_ids)), *no_shapes),
        places,
        contacts_from(network, len(ids)),
        tuple(layer_list),
        tuple(notes),
    )


def _people_named_in(edges: Table) -> Table:
    # Sorted, so that the order of the rows changes no result.
    ids = _in_order(chain(edges.texts(SOURCE), edges.texts(TARGET)))
    return Table(edges.source, [ID.name], [ids], range(len(ids)))


def _read_layers(path: Path) -> list[Layer]:
    table = read_table(path, [LAYER, HOURS, WEEKDAYS_ONLY])
    hours = table.numbers(HOURS, 0, 24).tolist()
    weekdays_only = _choices(table, WEEKDAYS_ONLY, _YES_OR_NO, "Write true or false.")
    return list(map(Layer, table.ids(LAYER), hours, weekdays_only.astype(bool).tolist()))


def _require_distinct(layers: list[Layer], source: str) -> None:
    """A scenario that closes `school` would otherwise miss the rows that say `School`."""
    spelling: dict[str, str] = {}
    for name in (layer.name for layer in layers):
        if (other := spelling.setdefault(plain_name(name), name)) != name:
            raise InputError(f"{source} has the layers '{other}' and '{name}'. Spell them alike.")


def _ends(edges: Table, ids: list[str], people_file: str) -> list[NDArray[np.int32]]:
    ends = [_positions(edges.texts(column), ids) for column in (SOURCE, TARGET)]
    for column, end in zip((SOURCE, TARGET), ends, strict=True):
        if (end == NONE).any():
            row = int(np.argmax(end == NONE))
            person = edges.texts(column)[row]
            message = f"'{person}' is not in {people_file}. Add them there or correct the id."
            raise edges.error(row, column, message)
    return ends


def _simple(edges: Edges, table: Table, notes: list[str]) -> Edges:
    """Without self-contacts, and with each pair once in a layer."""
    low = np.minimum(edges.source, edges.target).astype(np.int64)
    high = np.maximum(edges.source, edges.target).astype(np.int64)
    pair = low << 35 | high << 7 | edges.layer
    _, first, which = np.unique(pair, return_index=True, return_inverse=True)
    earlier = first[which]
    differs = (edges.weight != edges.weight[earlier]) | (edges.place != edges.place[earlier])
    if (differs := differs & (low != high)).any():
        row = int(np.argmax(differs))
        raise table.error(
            row,
            None,
            f"this pair is also in row {table.row_numbers[earlier[row]]}, in the same layer but "
            "with another weight or place. Give each pair once in a layer.",
        )
    keep = first[low[first] != high[first]]
    if loops := int((low == high).sum()):
        notes.append(f"{table.source}: rows that join a person to themselves, left out: {loops:,}.")
    if repeats := len(low) - loops - len(keep):
        notes.append(f"{table.source}: rows that repeat a pair, counted once: {repeats:,}.")
    weight = edges.weight[keep] if (edges.weight != 1).any() else edges.weight[:0]
    return Edges._make([*(column[keep] for column in edges[:4]), weight])


def _places(ids: list[str], edges: Edges, layers: list[Layer]) -> parts.Places:
    layer_of = np.zeros(len(ids) + 1, np.uint8)
    np.maximum.at(layer_of, edges.place, edges.layer)
    ends = np.concatenate([edges.source, edges.target])
    return parts.Places(
        texts(ids),
        texts(ids),
        texts([layers[layer].name for layer in layer_of[:-1]]),
        np.full((len(ids), 2), np.nan),
        *parts.memberships(np.tile(edges.place, 2), ends, len(ids)),
    )


def _choices(table: Table, column: Column, codes: dict[str, int], fix: str) -> NDArray[np.uint8]:
    cells = table.texts(column, "")
    for cell in dict.fromkeys(cells):
        if cell.lower() not in codes:
            raise table.error(cells.index(cell), column, f"'{cell}' is not known. {fix}")
    return np.array([codes[cell.lower()] for cell in cells], np.uint8)


def _categories(cells: list[str]) -> tuple[list[str], NDArray[np.int32]]:
    names = _in_order(filter(None, cells))
    return names, _positions(cells, names)


def _in_order(ids: Iterable[str]) -> list[str]:
    """Each once, with 2 before 10."""
    return sorted(sorted(set(ids)), key=len)


def _positions(cells: list[str], names: Sequence[str]) -> NDArray[np.int32]:
    position = {name: number for number, name in enumerate(names)}
    return np.fromiter((position.get(cell, NONE) for cell in cells), np.int32, len(cells))


def _unless_numbered(ids: list[str]) -> NDArray[np.str_]:
    return texts(() if all(name == str(n) for n, name in enumerate(ids, 1)) else ids)
