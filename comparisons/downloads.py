"""A comparison as files."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from django.utils.text import slugify

from comparisons import reports
from comparisons.models import Comparison
from engine.analysis.comparison_files import write_table


def _csv(comparison: Comparison, path: Path) -> None:
    write_table(reports.analysed(reports.runs_of(comparison)), path)


class Kind(NamedTuple):
    label: str
    about: str
    ending: str
    content_type: str
    write: Callable[[Comparison, Path], None]


KINDS = {
    "csv": Kind("CSV", "Every outcome’s mean and difference", "-comparison.csv", "text/csv", _csv),
}


def make(kind: Kind, comparison: Comparison) -> tuple[str, bytes]:
    """The file's name and content."""
    with tempfile.TemporaryDirectory() as folder:
        kind.write(comparison, path := Path(folder, f"plans{kind.ending}"))
        content = path.read_bytes()
    stem = slugify(comparison.title, allow_unicode=True)[:60] or "plans"
    return f"{stem}{'-provisional' if comparison.is_provisional else ''}{kind.ending}", content
