"""The wait for the form's preview on the demo region, through a real server."""

import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from benchmarks.measuring import Row
from benchmarks.serving import demo_population, serving
from tests.end_to_end.server import Server

_EDITS = 7


def measure(scratch: Path) -> Iterator[Row]:
    with serving(demo_population(scratch), scratch) as server:
        seconds = median(_preview(server, 1.4 + time.time() % 1 / 10) for _ in range(_EDITS))
    yield Row("A preview after R0 is changed", f"{seconds:.1f} s", "about 2 s", seconds < 2.5)


def _preview(server: Server, r0: float) -> float:
    scenario = {
        "population": "demo",
        "days": 180,
        "disease": {"preset": "h1n1-2009", "transmission": {"r0": r0}},
        "index_cases": [{"count": 10}],
        "measures": [{"kind": "close", "layers": "school", "start": {"day": 40}, "days": 14}],
    }
    began = time.perf_counter()
    server.api("POST", "simulations/preview/", {"scenario": scenario})
    return time.perf_counter() - began
