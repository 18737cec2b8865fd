"""A script from an uploaded file."""

import tempfile
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile

from engine.exercise.script import Script
from engine.files.limits import MAX_CHARACTERS
from engine.files.text import read_text
from engine.schema.yaml_text import parse_yaml


def read_upload(upload: UploadedFile) -> tuple[Script, list[str]]:
    """The script, and notes on anything that was assumed in reading it."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "The file")  # as messages will call it
        path.write_bytes(upload.read(4 * MAX_CHARACTERS + 8))
        text, notes = read_text(path)
    return Script.from_dict(parse_yaml(text)), notes
