"""Reading CSV files and their kin."""

import csv
import io
import re
import sys
from array import array
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from engine.errors import InputError
from engine.files.output import from_inert
from engine.files.table import Column, Table
from engine.files.text import read_text

_DELIMITERS = ",;\t|"
_ROWS_ABOVE_HEADER = 30
# A semicolon is what spreadsheets write where the comma is the decimal mark.
_USUAL_MARK = {";": ","}


def read_table(path: Path, expected: Sequence[Column]) -> Table:
    """Read a table whose header is the first row that has most of the `expected` columns."""
    if path.suffix.lower() in {".xlsx", ".xls", ".ods"}:
        raise InputError(f"{path.name} is a workbook. Save the sheet as CSV.")
    text, notes = read_text(path)
    declared = re.match(r'"?sep=(.)"?\n', text)
    try:
        delimiter, header_row = _find_header(
            text, declared[1] if declared else _DELIMITERS, expected
        )
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        headings = [cell.strip() for cell in next(islice(reader, header_row, None), [])]
        while headings and not headings[-1]:
            headings.pop()
        columns: list[list[str]] = [[] for _ in headings]
        row_numbers = array("i")
        for number, row in enumerate(reader, header_row + 2):
            if not "".join(row).strip():
                continue
            if len(row[-1]) > 1 and row[-1].endswith("\n") and text.count('"') % 2:
                raise csv.Error(f"a quote in row {number} is never closed")
            if len(row) != len(headings):
                row = _fit(row, len(headings), f"{path.name}, row {number}")
            for cells, cell in zip(columns, row, strict=True):
                # Ids repeat, so interning saves much memory.
                cells.append(sys.intern(from_inert(cell.strip())))
            row_numbers.append(number)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table ({error}). Look for a stray quote.") from None
    if not headings:
        raise InputError(f"{path.name} is empty. It needs a header row and data.")
    usual_mark = _USUAL_MARK.get(delimiter)
    return Table(path.name, headings, columns, row_numbers, usual_mark=usual_mark, notes=notes)


def _find_header(text: str, delimiters: str, expected: Sequence[Column]) -> tuple[str, int]:
    best, best_score = (delimiters[0], 0), (0, 0)
    for delimiter in delimiters:
        rows = csv.reader(io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True)
        for number, row in enumerate(islice(rows, _ROWS_ABOVE_HEADER)):
            cells = [cell.strip() for cell in row if cell.strip()]
            score = (sum(bool(column.among(cells)) for column in expected), min(len(cells), 2))
            if score > best_score:
                best, best_score = (delimiter, number), score
    return best


def _fit(row: list[str], width: int, where: str) -> list[str]:
    if "".join(row[width:]).strip():
        raise InputError(
            f"{where} has {len(row)} cells but the header has {width}. "
            "Put quotes around text that holds the separator."
        )
    return row[:width] + [""] * (width - len(row))
