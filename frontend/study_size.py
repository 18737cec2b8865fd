"""A study's estimate in words."""

import math
from typing import Any

from engine.scenario.words import counted
from studies.models import Kind


def size_in_words(kind: str, estimate: dict[str, Any]) -> dict[str, str]:
    time = {
        f"Time on {counted(estimate['workers'], 'free worker')}": _duration(estimate["seconds"])
    }
    if kind == Kind.FIT:
        return {"Runs, with the projection": f"{estimate['replicates']:,}", **time}
    if kind == Kind.GRID:
        return {"Runs": f"{estimate['replicates']:,}", **time}
    is_search = kind == Kind.SEARCH
    return {
        "Plans" if is_search else "Points": f"{estimate['points']:,}",
        "Replicates, at most" if is_search else "Replicates in all": f"{estimate['replicates']:,}",
        **time,
    }


def size_in_a_sentence(estimate: dict[str, Any]) -> str:
    time, workers = _duration(estimate["seconds"]), counted(estimate["workers"], "free worker")
    return (
        f"Pricing a delay takes {estimate['replicates']:,} replicates: {time.lower()} on {workers}."
    )


def _duration(seconds: float) -> str:
    if seconds < 5:
        return "A few seconds"
    if seconds < 90:
        return f"About {5 * math.ceil(seconds / 5)} seconds"
    if seconds < 90 * 60:
        return f"About {seconds / 60:.0f} minutes"
    return f"About {seconds / 3600:,.1f} hours"
