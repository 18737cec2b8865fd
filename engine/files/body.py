"""The rows under a header, without the footnotes and totals that are no data."""

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import itemgetter

from engine.errors import InputError, listing
from engine.files.limits import require_within
from engine.files.numbers import parse_number
from engine.files.output import from_inert
from engine.files.sheets import Sheet
from engine.files.table import Table

Row = list[str]
_ROWS_AT_ONCE = 150  # few enough that the garbage collector never wakes to walk the columns
_MOST_KEPT = 20_000  # beyond which they are ids, and looking them up costs more than it saves
_NOTE = re.compile(
    r"(data )?(sources?|(foot)?notes?|remarques?|symbol legend|abbreviations?|how to cite)"
    r"(\(s\))?\s*:",
    re.IGNORECASE,
)
_MARKED = re.compile(r"[*†‡©#]+\s*\S+\s+\S+\s+\w")
_TOTALS = {
    form(word) + end
    for word in ("total", "totals", "grand total", "subtotal", "sub-total", "total général")
    for form in (str.lower, str.upper, str.capitalize, str.title)
    for end in ("", ":")
}


class _Cleaned(dict[str, str]):
    """A column's distinct cells, each cleaned and kept once, which saves much memory."""

    def of(self, cells: tuple[str, ...]) -> Iterable[str]:
        if len(self) < _MOST_KEPT:
            return map(self.__getitem__, cells)
        stripped = map(str.strip, cells)
        return map(from_inert, stripped) if "'" in "".join(cells) else stripped

    def __missing__(self, cell: str) -> str:
        clean = self[cell] = from_inert(cell.strip())
        return clean


def table_under(sheet: Sheet, headings: list[str], rows: Iterable[Row], first: int) -> Table:
    """`first` is the number of the first row."""
    require_within("columns", width := len(headings), sheet.source)
    require_within("cells", sheet.lines * width, sheet.source)
    columns: list[list[str]] = [[] for _ in headings]
    numbers, notes, known = array("i"), list(sheet.notes), [_Cleaned() for _ in headings]
    for start, batch in _batches(iter(rows), first, sheet.source, notes):
        kept: Iterable[int] = range(start, start + len(batch))
        if set(map(len, batch)) != {width} or not all(map(str.strip, map(itemgetter(0), batch))):
            filled = {n: row for n, row in enumerate(batch, start) if "".join(row).strip()}
            kept, batch = filled, [_fit(row, width, sheet, n) for n, row in filled.items()]
        numbers.extend(kept)
        for column, cleaned, cells in zip(columns, known, zip(*batch, strict=True), strict=False):
            column.extend(cleaned.of(cells))
    return Table(sheet.source, headings, columns, numbers, "row", sheet.usual_mark, notes)


def without_totals(table: Table) -> Table:
    """They would be counted twice, unless they are all that there is."""
    totals = sorted(
        row
        for position, cells in enumerate(table.columns[:5])
        if "total" in "".join(cells).lower()
        for row, cell in enumerate(cells)
        if cell in _TOTALS and not any(before[row] for before in table.columns[:position])
    )
    if not 0 < len(totals) < len(table):
        return table
    rows = listing([str(table.row_numbers[row]) for row in totals])
    table.notes.append(f"{table.source}: totals were left out ({table.row_word} {rows}).")
    return table.rows(sorted(set(range(len(table))).difference(totals)))


def _batches(
    rows: Iterator[Row], start: int, source: str, notes: list[str]
) -> Iterator[tuple[int, list[Row]]]:
    batch, following = list(islice(rows, _ROWS_AT_ONCE)), list(islice(rows, _ROWS_AT_ONCE))
    while after := list(islice(rows, _ROWS_AT_ONCE)):
        yield start, batch
        start, batch, following = start + len(batch), following, after
    batch += following
    if (end := _end_of_data(batch)) < len(batch):
        notes.append(f"{source}: the notes from row {start + end} on were left out.")
    yield start, batch[:end]


def _end_of_data(rows: list[Row]) -> int:
    """Notes start with a word such as Source, a mark, or a sentence after an empty row."""
    end = len(rows)
    filled = [list(filter(None, map(str.strip, row))) for row in rows]
    for position in reversed(range(1, len(rows))):
        if not (cells := filled[position]):
            continue
        words = max(len(cell.split()) for cell in cells)
        text = " ".join(cells)
        is_sentence = len(cells) <= 2 and words >= 4
        # A mark that clings to a short first cell is part of a name, such as #2 Hall.
        is_marked = _MARKED.match(text if len(cells[0].split()[0]) == 1 else cells[0])
        if _NOTE.match(text):
            end = position
        elif _has_figures(rows[position], rows[:position]):
            break
        elif is_marked or (not filled[position - 1] and len(cells) == 1 and words >= 3):
            end = position
        elif not (is_sentence or (len(cells) == 1 and not re.fullmatch(r"[\w.-]+", text))):
            break
    return end


def _has_figures(row: Row, above: list[Row]) -> bool:
    """Whether it has numbers after its label, and only where a row above has them too."""

    def figures(cells: Row) -> set[int]:
        filled = [(n, cell.strip()) for n, cell in enumerate(cells) if cell.strip()]
        return {n for n, cell in filled[1:] if parse_number(cell.replace(",", ""), ".") is not None}

    own = figures(row)
    return bool(own) and any(len(row) <= len(each) and own <= figures(each) for each in above)


def _fit(row: Row, width: int, sheet: Sheet, number: int) -> Row:
    if "".join(row[width:]).strip():
        raise InputError(
            f"{sheet.source}, row {number} has {len(row)} cells but the table has {width} columns. "
            "Put quotes around text that holds the separator."
        )
    return row[:width] + [""] * (width - len(row))
