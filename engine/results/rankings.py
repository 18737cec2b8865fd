"""The probabilistic model's rankings, as tables of text."""

from collections.abc import Iterator
from typing import Any, NamedTuple

_SHOWN = 10


class Ranking(NamedTuple):
    title: str
    about: str
    headings: list[str]
    rows: list[list[str]]


def rankings(summary: dict[str, Any]) -> Iterator[Ranking]:
    spreaders = summary.get("spreaders") or {}
    if places := spreaders.get("places"):
        yield Ranking(
            "Places that would spread it most",
            "How many people one case among its members would infect there, with nobody immune.",
            ["Place", "People", "Infected by one case", "Members’ risk"],
            [[p["name"] or p["place"], f"{p['people']:,}", *_figures(p)] for p in places[:_SHOWN]],
        )
    if people := spreaders.get("people"):
        yield Ranking(
            "People who would spread it most",
            "How many each would infect as the only case, with nobody immune. The mean for "
            f"everybody is {spreaders['mean_r0']:.2f}.",
            ["Person", "Own R0", "Own risk"],
            [[_who(each), *_figures(each)] for each in people[:_SHOWN]],
        )


def _figures(each: dict[str, Any]) -> list[str]:
    return [f"{each['r0']:.2f}", f"{each['risk']:.0%}"]


def _who(person: dict[str, Any]) -> str:
    age = "" if person["age"] is None else f"aged {person['age']}"
    return ", ".join(filter(None, [person["person"], age, person["area"]]))
