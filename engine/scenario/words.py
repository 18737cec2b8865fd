"""Small pieces of sentences."""

from collections.abc import Iterable

from engine.scenario.ages import AgeValues

_LAYERS = {"school": "schools", "work": "workplaces", "neighbourhood": "neighbourhoods"}
_LAYERS |= {"household": "households", "care_home": "care homes", "hospital": "hospitals"}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def joined(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def layer_names(layers: Iterable[str]) -> str:
    return joined(_LAYERS.get(name, name) for name in layers)


def percent(share: AgeValues) -> str:
    shares = sorted(set(share.values())) if isinstance(share, dict) else [share]
    ends = dict.fromkeys(f"{each * 100:.3g}" for each in (shares[0], shares[-1]))
    return f"{' to '.join(ends)}%"
