"""A document as a Word file. Its looks are in named styles, so that it can be edited as a whole."""

import datetime
import io
import re
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Emu, Mm

from engine.documents import document as parts
from engine.documents import word_style
from engine.documents.document import Block, Cell, Document, Row, Table
from engine.documents.word_style import tag

_PAGE, _SIDE, _END = (Mm(210), Mm(297)), Mm(18), Mm(21)
_WIDTH = Emu(_PAGE[0] - 2 * _SIDE)
_NOT_IN_XML = re.compile(r"[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_LONGEST_PROPERTY, _LONGEST_HEADER = 255, 100
_SHORT_ROW = 600  # characters, which are not split between pages


def to_word(document: Document) -> bytes:
    word = docx.Document()
    word_style.define(word.styles)
    _describe(word.core_properties, document)
    _lay_out(word.sections[0], document)
    _add(word, document.title, "Title")
    _add(word, document.subtitle, "Subtitle")
    for block in document.front:
        _write(word, block)
    front = len(word.paragraphs)
    for block in document.body:
        _write(word, block)
    for first in word.paragraphs[front : front + 1]:
        first.paragraph_format.page_break_before = True
    word.save(file := io.BytesIO())
    return file.getvalue()


def _storable(text: str) -> str:
    """The only way in for text. XML has no place for most control characters."""
    return _NOT_IN_XML.sub(" ", text)


def _add(holder: Any, text: str, style: str) -> Any:
    paragraph = holder.add_paragraph(_storable(text))
    # By its id, since python-docx would search all the styles for each paragraph.
    paragraph._p.style = style.replace(" ", "")
    return paragraph


def _describe(properties: Any, document: Document) -> None:
    properties.title = _storable(document.title)[:_LONGEST_PROPERTY]
    properties.subject = _storable(document.header)[:_LONGEST_PROPERTY]
    properties.author, properties.comments, properties.last_modified_by = "SIMID", "", ""
    properties.created = properties.modified = datetime.datetime.now(datetime.UTC)


def _lay_out(section: Any, document: Document) -> None:
    section.page_width, section.page_height = _PAGE
    section.left_margin = section.right_margin = _SIDE
    section.top_margin = section.bottom_margin = _END
    section.header_distance = section.footer_distance = Mm(10)
    header, is_cut = document.header[:_LONGEST_HEADER], len(document.header) > _LONGEST_HEADER
    section.header.paragraphs[0].text = _storable(header) + "…" * is_cut
    foot = section.footer.paragraphs[0]
    foot.style.paragraph_format.tab_stops.clear_all()
    foot.style.paragraph_format.tab_stops.add_tab_stop(_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
    foot.text = f"{_storable(document.footer)}\tPage "
    foot._p.append(tag("fldSimple", foot.add_run("1")._r, instr="PAGE"))


def _write(word: Any, block: Block) -> None:
    match block:
        case parts.Heading():
            _add(word, block.text, "Heading 2" if block.is_minor else "Heading 1")
        case parts.Paragraph():
            _add(word, block.text, "Aside" if block.is_aside else "Body Text")
        case parts.Bullets():
            for item in block.items:
                _add(word, item, "List Bullet")
        case parts.Callout():
            _add(word, block.title, "Callout Title")
            for sentence in block.sentences:
                _add(word, sentence, "Callout")
        case parts.Headlines():
            figures = block.figures
            _table(word, Table(list(figures), [list(figures.values())], [1] * len(figures)))
        case Table():
            _table(word, block)
        case parts.Picture():
            run = _add(word, "", "Figure").add_run()
            picture = run.add_picture(io.BytesIO(block.png), _WIDTH)
            picture._inline.docPr.set("descr", _storable(block.caption))
            _add(word, block.caption, "Caption")


def _table(word: Any, table: Table) -> None:
    grid = word.add_table(0, len(table.widths), word_style.TABLE)
    grid.autofit = False
    for column, width in zip(grid.columns, table.widths, strict=True):
        column.width = Emu(round(_WIDTH * width / sum(table.widths)))
    if table.headings:
        _row(grid, table.headings, "Table Heading", table.figures_from).append(tag("tblHeader"))
    for cells in table.rows:
        _row(grid, cells, "Table Text", table.figures_from)
    _add(word, table.caption, "Caption")  # even if empty, or Word would join two tables into one


def _row(grid: Any, cells: Row, style: str, figures_from: int | None) -> Any:
    """Returns the row's properties."""
    row, length = grid.add_row(), 0
    for column, (box, cell) in enumerate(zip(row.cells, cells, strict=True)):
        box._tc.clear_content()
        for text, own_style in _lines(cell, style):
            paragraph, length = _add(box, text, own_style), length + len(text)
            if column >= (figures_from or len(cells)):
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    properties = row._tr.get_or_add_trPr()
    if length <= _SHORT_ROW:
        properties.append(tag("cantSplit"))
    return properties


def _lines(cell: str | Cell, style: str) -> Sequence[tuple[str, str]]:
    if isinstance(cell, str):
        return [(cell, style)]
    return [(cell.text, style), *((line, "Table Detail") for line in cell.details if line)]
