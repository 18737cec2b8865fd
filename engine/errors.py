"""The one error that means "the input is wrong", and help in wording it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Problem:
    """One cause and its fix. `key` is a scenario key such as `disease.latent.days`, or empty."""

    key: str
    message: str

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """Input that cannot be used. The text is fit to show to whoever supplied it."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = [Problem("", p) if isinstance(p, str) else p for p in problems]

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    def within(self, source: str) -> "InputError":
        """The same problems, said to be in this file."""
        return InputError(*(f"{source}: {problem}" for problem in self.problems))


def listing(names: Sequence[str], most: int = 8) -> str:
    """'a, b, c', cut short when there are many."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = list(dict.fromkeys(known))
    by_lower_case = {name.lower(): name for name in names[:20_000]}
    if nearest := get_close_matches(given.lower(), by_lower_case, n=1, cutoff=0.55):
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    return f"Choose from: {listing(names, 12)}." if names else "There are none to choose from."
