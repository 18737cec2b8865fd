"""The events list, as text. Players never see it."""

from collections.abc import Iterator
from typing import Any

from engine.results.wording import count
from engine.scenario.measures.shared.trigger import Trigger
from frontend.situation.days import dated

_STATUSES = {
    "pending": "Pending",
    "partly_released": "Partly released",
    "released": "Released",
    "skipped": "Skipped",
}


def described(event: dict[str, Any], seen: dict[str, Any]) -> dict[str, Any]:
    """One of `oversight.events`, given what `sight.common` gives."""
    teams = {each["number"]: each for each in seen["teams"]}
    objective = event.get("objective")
    history = [
        f"{'Skipped for' if each['kind'] == 'skip' else 'Went to'} "
        f"{teams[each['team']]['name'] if each['team'] else 'the rest' if n else 'all teams'} "
        f"on day {each['day']}"
        for n, each in enumerate(event["log"])
    ]
    facts = [event.get("sender"), _timing(event, seen["start_date"]), *history]
    return event | {
        "label": _STATUSES[event["status"]],
        "facts": list(filter(None, facts)),
        "effects": list(_effects(event.get("effect", {}))),
        "aim": objective and seen["objectives"][objective - 1],
        "waiting": [teams[number] for number in event["waiting_teams"]],
    }


def _timing(event: dict[str, Any], start_date: str | None) -> str:
    if "when" in event:
        return f"For each team, {Trigger.checked(event['when']).words()}"
    if "day" in event:
        return f"Due on {dated(event['day'], start_date)}"
    return "In reserve" if event["status"] == "pending" else ""


def _effects(effect: dict[str, Any]) -> Iterator[str]:
    if cases := effect.get("imported_cases"):
        among = ", ".join(effect["among"].values())
        yield f"{count(cases)} imported case{'s' * (cases != 1)}{f' in {among}' * bool(among)}"
    for name in ("doses", "courses"):
        if effect.get(name):
            yield f"{count(effect[name])} more {name}"
    if late := effect.get("shipments_late_days"):
        yield f"shipments {late} day{'s' * (late != 1)} late"
    if money := effect.get("budget"):
        yield f"budget {'raised' if money > 0 else 'cut'} by {count(abs(money))}"
