"""Bytes on disk to text."""

import codecs
import re
import unicodedata
from pathlib import Path

from engine.errors import InputError

ASSUMED_WESTERN = (
    "{} is not UTF-8 and was read as Windows-1252. If accents look wrong, save it as UTF-8."
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # starts like UTF-16's mark, so it goes first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What is rare in Windows-1252 text: its unused bytes, whole words of accented letters (which mean
# another alphabet), and accents in UTF-8 (which mean a mixture).
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3,}|\xc3[\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_text(path: Path) -> tuple[str, list[str]]:
    """The file's text with plain line endings, and a note if its encoding had to be assumed."""
    content = read_bytes(path)
    encoding = _marked_encoding(content) or unmarked_encoding(content, path.name)
    notes = [ASSUMED_WESTERN.format(path.name)] if encoding == "cp1252" else []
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
        odd = sum(map(len, _NOT_WESTERN.findall(content)))
        if 2 * odd > len(content.translate(None, bytes(range(128)))):
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{name}, line {line}: this is not text in a known encoding. Save it as UTF-8."
            ) from None
        return "cp1252"
    return "utf-8"


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 gives itself away by a zero in every other byte.
    start = content[:8]
    if len(start) == 8 and start.count(0) == 4:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None
