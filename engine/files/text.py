"""Bytes on disk to text."""

import codecs
import re
import unicodedata
from pathlib import Path

from engine.errors import InputError
from engine.files.code_pages import CODE_PAGES, likeliest
from engine.files.limits import MAX_CHARACTERS, require_within

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts like UTF-16's mark, so it goes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        require_within("bytes", path.stat().st_size, path.name)
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_short_text(path: Path) -> tuple[str, list[str]]:
    """Of a scenario or a script, which is refused unread if it is far too long to be one."""
    if path.is_file() and path.stat().st_size > 4 * MAX_CHARACTERS + 4:
        raise InputError(
            f"{path.name} is too long: over {MAX_CHARACTERS:,} characters. Check the file."
        )
    return read_text(path)


def read_text(path: Path) -> tuple[str, list[str]]:
    """The file's text with plain line endings, and a note if its encoding had to be assumed."""
    content = read_bytes(path)
    encoding = _marked_encoding(content) or unmarked_encoding(content, path.name)
    notes = assumed(encoding, path.name)
    try:
        text = content.decode(encoding, "replace" if notes else "strict")
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is damaged part-way. Save it again as UTF-8 text.") from None
    if "\0" in text:
        raise InputError(f"{path.name} is not text in a known encoding. Save it as UTF-8 text.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")
    if text.startswith("```"):  # pasted from a Markdown page, with its fences
        text = re.sub(r"(?m)^```.*$", "", text)
    return unicodedata.normalize("NFC", text), notes


def unmarked_encoding(content: bytes, name: str) -> str:
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        if code_page := likeliest(content):
            return code_page
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: this is not text in a known encoding. Save it as UTF-8."
        ) from None
    return "utf-8"


def assumed(encoding: str, name: str) -> list[str]:
    """A note, if it is a code page."""
    if encoding not in CODE_PAGES:
        return []
    read_as = f"{name} is not UTF-8 and was read as {CODE_PAGES[encoding][0]}."
    return [f"{read_as} If accents look wrong, save it as UTF-8."]


def read_xml(path: Path) -> bytes:
    """Without a document type, whose entities can name other files or grow without end."""
    content = read_bytes(path)
    if b"<!DOCTYPE" in content.replace(b"\0", b""):
        raise InputError(f"{path.name} has a DOCTYPE, which is not read. Remove that line.")
    return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away by a zero in every other byte.
    start = content[:8]
    if len(start) == 8 and start.count(0) == 4:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None
