"""A script's seeds, vaccinations and quarantines, as a scenario's index cases and measures."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from engine.epigrass.script import Setting

Values = dict[str, Any]


def seeds(
    setting: Setting, ids: Sequence[str], compartment: Callable[[str], str], is_random: bool
) -> Iterator[Values]:
    for site, state, count in _events(setting, "[(geocode, 'I', 1)]"):
        cases = {"count": count, "compartment": compartment(str(state))}
        for area in [None] if is_random else _areas(site) or ids:
            yield cases | {"area": area}


def vaccinations(setting: Setting) -> Iterator[Values]:
    for site, day, share in _by_day(setting, "[(geocode, [10, 20], [0.5, 0.3])]"):
        campaign = {"kind": "vaccinate", "share": share, "efficacy": 1, "susceptible_only": True}
        campaign |= {"protection": "all_or_nothing", "areas": _areas(site)}
        yield campaign | {"start": {"day": day}, "days": 1}


def quarantines(setting: Setting) -> Iterator[Values]:
    """Each lasts until its site's next."""
    events = sorted(_by_day(setting, "[(geocode, 10, 0.7)]"), key=lambda event: event[1])
    for number, (site, day, share) in enumerate(events, 1):
        later = next((each[1] for each in events[number:] if each[0] == site), None)
        if share and later != day:
            cut = {"kind": "reduce", "layers": ["travel"], "by": share, "areas": _areas(site)}
            yield cut | {"start": {"day": day}, "stop": later and {"day": later}}


def _by_day(setting: Setting, example: str) -> Iterator[tuple[Any, float, Any]]:
    for site, days, shares in _events(setting, example):
        days, shares = (each if isinstance(each, list) else [each] for each in (days, shares))
        if len(days) != len(shares) or not all(isinstance(day, int | float) for day in days):
            raise setting.error(f"give each day a coverage, like {example}.")
        # Day 0 is the state at the start, so what is done then acts from day 1.
        yield from ((site, day or 1, share) for day, share in zip(days, shares, strict=True))


def _events(setting: Setting, example: str) -> list[list[Any]]:
    events = setting.literal()
    is_list = isinstance(events, list) and len(events) <= 10_000
    if not is_list or not all(isinstance(each, list) and len(each) == 3 for each in events):
        raise setting.error(f"write a list like {example}.")
    return [[str(site), *rest] for site, *rest in events]


def _areas(site: str) -> list[str] | None:
    return None if site.lower() == "all" else [site]
