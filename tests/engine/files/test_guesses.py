"""Ordinary files in which a guess could drop, join or merge real data."""

import pytest

from engine.files.reading import read_table
from engine.files.spelling import respellings
from engine.files.table import Column


@pytest.fixture
def saved(tmp_path):
    def saved(text, name="t.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return saved


@pytest.mark.parametrize(
    ("end", "rows"),
    [
        ("*New Hope Public School,5\n", 2),
        ("* North Park,5\n* Opens in the autumn\n", 2),
        ("#2 Hall,not known\n", 2),
        ("\nSt Mary Catholic School,\nHoly Name of Mary School,40\n", 3),
        ("*Rounded at random, in 2021\n", 1),
        ("Source: a census,2021\n", 1),
    ],
)
def test_last_rows_are_told_from_footnotes(saved, end, rows):
    assert len(read_table(saved(f"name,count\nA,1\n{end}"), [Column("name")])) == rows


def test_names_with_different_brackets_are_not_joined():
    known = ["Hamilton (City)", "Perth (Town)"]
    assert respellings(["Hamilton (Township)", "PERTH (TOWN)"], known) == {"PERTH (TOWN)": known[1]}
