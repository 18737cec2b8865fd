"""Reading what is stored of a team's outbreak."""

from typing import Literal

from engine.exercise.situation import Series, from_bytes, until
from exercises.models import Branch, Team

Part = Literal["seen", "truth"]


def so_far(branch: Branch, team: Team | None, part: Part) -> Series:
    """Never beyond the branch's day."""
    return until(in_full(branch, team, part), branch.day)


def in_full(branch: Branch, team: Team | None, part: Part) -> Series:
    """To the scenario's last day, once the debrief has begun. Empty if there is none."""
    content = branch.situations.filter(team=team).values_list(part, flat=True).first()
    return from_bytes(bytes(content)) if content else {}
