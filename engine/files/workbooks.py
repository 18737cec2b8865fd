"""A workbook's sheets, as grids of typed cells."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook

from engine.errors import InputError
from engine.files.archives import check_unpacked_size
from engine.files.limits import require_within
from engine.files.text import read_bytes

# A cell that holds something. One that only has a style closes at once.
_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Z]{1,7})(\d{1,9})["'][^<>]*(?<!/)>""")


def read_grids(path: Path) -> dict[str, list[list[Any]]]:
    content = io.BytesIO(read_bytes(path))
    try:
        if zipfile.is_zipfile(content):
            check_unpacked_size(content, path.name)
            require_within("cells in a sheet", _cells_spanned(content), path.name)
        content.seek(0)
        book, grids = CalamineWorkbook.from_filelike(content), {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            require_within("cells in a sheet", (last_row + 1) * (last_column + 1), path.name)
            grids[name] = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError):
        message = f"{path.name} cannot be read as a workbook. Save it again, or as CSV."
        raise InputError(message) from None
    return grids


def _cells_spanned(content: IO[bytes]) -> int:
    """The reader lays out every cell up to the farthest, so two cells can fill the memory."""
    spanned = 0
    with zipfile.ZipFile(content) as archive:
        for name in archive.namelist():
            rows = columns = 0
            with archive.open(name) as part:
                tail = b""
                while piece := part.read(2**22):
                    if cells := _CELL.findall(tail + piece):
                        letters, numbers = map(set, zip(*cells, strict=True))
                        rows = max(rows, *map(int, numbers))
                        columns = max(columns, *map(_column_number, letters))
                    tail = piece[-1000:]
            spanned += rows * columns
    return spanned


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
