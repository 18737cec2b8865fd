import pytest

from engine import read_observed


@pytest.fixture
def read(town, tmp_path):
    """Reads lines of synthetic observations, which may be joined by ` | `, in the town."""

    def read(text, **choices):
        (path := tmp_path / "seen.csv").write_text(text.replace(" | ", "\n"), encoding="utf-8")
        return read_observed(path, town, **choices)

    return read
