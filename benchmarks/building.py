"""Building Peel Region from its census tracts."""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row, search, side_by_side, simid
from engine import Population

DATA = Path(os.environ.get("SIMID_TEST_DATA") or Path(__file__).parents[2] / "shared" / "data")


def measure(scratch: Path) -> Iterator[Row]:
    files = DATA / "peel" / "clean"
    if not files.is_dir():
        yield Row("Building Peel", f"not run: its files are not in {files}")
        return
    seconds, megabytes = simid(
        *("population", "build", files / "areas.geojson", "--out", scratch / "peel"),
        *("--schools", files / "schools.csv", "--hospitals", files / "hospitals.csv"),
    )
    peel = Population.open(scratch / "peel")
    [one_search] = side_by_side(search(peel))
    yield Row(
        f"Building Peel, {len(peel):,} people",
        f"{seconds:.1f} s, {seconds / one_search:.0f} searches of it, {megabytes:,.0f} MB",
        "under 60 searches",
        seconds < 60 * one_search,
    )
