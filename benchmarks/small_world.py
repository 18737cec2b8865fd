"""The small-world paper's grid, at its own size."""

import json
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row, simid
from engine.schema.yaml_text import dump_yaml

_NEIGHBOUR, _JUMP = 0.2, 0.2
_SMALLPOX = {
    "population": "small-world",
    "days": 400,
    "disease": {
        "transmission": {"probability_per_day": _NEIGHBOUR},
        "latent": {"distribution": "normal", "days": 15, "sd": 2},
        "infectious": {"distribution": "normal", "days": 7, "sd": 1},
    },
    "layers": {"jumps": {"jumps_per_day": _JUMP}},
    "index_cases": [{"count": 1000}],
}


def measure(scratch: Path) -> Iterator[Row]:
    simid("population", "small-world", "--people", 1_400_000, "--out", scratch / "small-world")
    for name, seed in (("truth", 2), ("smallpox", 1)):
        (scratch / f"{name}.yaml").write_text(dump_yaml(_SMALLPOX | {"seed": seed}))
    simid("run", scratch / "truth.yaml", "--out", scratch / "curve")
    options = ("--like", scratch / "curve", "--workers", 2, "--out", scratch / "grid")
    seconds, _ = simid("grid", scratch / "smallpox.yaml", *options)
    report = json.loads((scratch / "grid" / "grid.json").read_text())
    neighbour, jump = (each["mean"] for each in report["estimates"].values())
    run = sum(verdict != "not_run" for row in report["verdicts"] for verdict in row)
    yield Row(
        "The small world's 50 × 50 grid on 1,400,000 people, on two cores",
        f"{seconds / 60:.1f} minutes, running {run:,} pairs; {report['matches']} match, and "
        f"average {neighbour:.2f} and {jump:.2f} for a true {_NEIGHBOUR} and {_JUMP}",
        "under 10 minutes",
        seconds < 600,
    )
