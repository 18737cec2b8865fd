"""A Word file's styles, in the colours of the PDF's."""

from dataclasses import dataclass
from typing import Any

from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Pt, RGBColor

TABLE = "Report Table"
_FONT = "Calibri"
_INK, _MUTED, _LINE, _ACCENT, _WASH = "1C2B33", "566771", "DDE3E6", "0F6674", "E3F1F3"


@dataclass(frozen=True)
class _Look:
    size: float
    before: float = 0
    after: float = 0
    colour: str = _INK
    is_bold: bool = False
    stays_with_next: bool = False


_LOOKS = {
    "Normal": _Look(10.5),
    "Title": _Look(22, 0, 4, is_bold=True),
    "Subtitle": _Look(11, 0, 12, _MUTED),
    "Heading 1": _Look(14, 16, 5, _ACCENT, is_bold=True, stays_with_next=True),
    "Heading 2": _Look(11.5, 10, 4, is_bold=True, stays_with_next=True),
    "Body Text": _Look(10.5, 2, 6),
    "List Bullet": _Look(10, 0, 3),
    "Aside": _Look(9, 2, 6, _MUTED),
    "Caption": _Look(9, 3, 4, _MUTED),
    "Figure": _Look(10.5, 4, stays_with_next=True),
    "Callout Title": _Look(10, 0, 0, _ACCENT, is_bold=True, stays_with_next=True),
    "Callout": _Look(11),
    "Table Text": _Look(8.5),
    "Table Heading": _Look(8.5, is_bold=True, stays_with_next=True),
    "Table Detail": _Look(8, colour=_MUTED),
    "Header": _Look(8.5, colour=_MUTED),
    "Footer": _Look(8.5, colour=_MUTED),
}


def tag(name: str, *children: Any, **attributes: object) -> Any:
    """An element of Word's XML, for what python-docx has no words for."""
    made: Any = OxmlElement(f"w:{name}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    made.extend(children)
    return made


def define(styles: Any) -> None:
    for name, look in _LOOKS.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        _set(styles[name], look)
    styles["Normal"].element.rPr.append(tag("lang", val="en-GB"))
    for name in ("Callout Title", "Callout"):
        # Word insists on the order of a paragraph's properties, and these come just before spacing.
        spacing = styles[name].element.pPr.spacing
        spacing.addprevious(tag("pBdr", tag("left", val="single", sz=18, space=6, color=_ACCENT)))
        spacing.addprevious(tag("shd", val="clear", color="auto", fill=_WASH))
    rules = (tag(side, val="single", sz=4, color=_LINE) for side in ("bottom", "insideH"))
    twips = {"top": 50, "left": 0, "bottom": 50, "right": 120}
    margins = (tag(side, w=width, type="dxa") for side, width in twips.items())
    styles.add_style(TABLE, WD_STYLE_TYPE.TABLE).element.append(
        tag("tblPr", tag("tblBorders", *rules), tag("tblCellMar", *margins))
    )


def _set(style: Any, look: _Look) -> None:
    """In place of the template's fonts and borders."""
    for each in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
        each.getparent().remove(each)
    font, layout = style.font, style.paragraph_format
    font.name, font.size, font.bold = _FONT, Pt(look.size), look.is_bold
    font.color.rgb = RGBColor.from_string(look.colour)
    layout.space_before, layout.space_after = Pt(look.before), Pt(look.after)
    layout.line_spacing, layout.keep_with_next = 1.05, look.stays_with_next
