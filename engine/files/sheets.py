"""The ways that a file can be cut into rows of cells: by each separator, or sheet by sheet."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from engine.errors import InputError
from engine.files.archives import check_unpacked_size, unpacked
from engine.files.text import read_bytes, read_text

WORKBOOK_SUFFIXES = (".xlsx", ".xls", ".ods")
_SEPARATORS = ",;\t| "
# A semicolon is what spreadsheets write where the comma is the decimal mark.
_USUAL_MARK = {";": ","}


@dataclass(frozen=True)
class Sheet:
    source: str
    rows: Callable[[], Iterator[list[str]]]
    usual_mark: str | None = None
    notes: list[str] = field(default_factory=list)
    is_spaced: bool = False

    def top(self, count: int = 30) -> list[list[str]]:
        """The first rows, or none if this is no way to read the file."""
        try:
            return [[cell.strip() for cell in row] for row in islice(self.rows(), count)]
        except InputError:
            return []


def open_sheets(path: Path) -> list[Sheet]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return _workbook(path)
    if path.suffix.lower() == ".zip":
        with unpacked(path) as files:
            if len(files) != 1 or files[0].suffix.lower() == ".zip":
                raise InputError(f"{path.name} must hold one table and nothing else. Unzip it.")
            return open_sheets(files[0])
    text, notes = read_text(path)
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]  # its line stays, blank, so that row numbers hold
    return [
        Sheet(
            path.name,
            partial(_split, text, mark, path.name),
            _USUAL_MARK.get(mark),
            notes,
            mark == " ",
        )
        for mark in (declared[1] if declared else _SEPARATORS)
        if declared or mark == "," or mark in text[:100_000]
    ]


def as_text(value: Any) -> str:
    """A typed cell as it would be typed."""
    if value is None or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).replace("\N{NO-BREAK SPACE}", " ").strip()


def _split(text: str, separator: str, name: str) -> Iterator[list[str]]:
    has_open_quote = text.count('"') % 2
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if has_open_quote and row and row[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            yield row
    except csv.Error as error:
        raise InputError(f"{name} is not a table ({error}). Look for a stray quote.") from None


def _workbook(path: Path) -> list[Sheet]:
    content = io.BytesIO(read_bytes(path))
    if zipfile.is_zipfile(content):
        check_unpacked_size(content, path.name)
    content.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(content)
        grids = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except CalamineError:
        raise InputError(
            f"{path.name} cannot be read as a workbook. Save it again, or as CSV."
        ) from None

    def rows(grid: list[list[Any]]) -> Iterator[list[str]]:
        return ([as_text(value) for value in row] for row in grid)

    return [
        Sheet(
            f"{path.name}, sheet '{name}'" if len(grids) > 1 else path.name,
            partial(rows, grid),
            ".",
        )
        for name, grid in grids.items()
    ]
