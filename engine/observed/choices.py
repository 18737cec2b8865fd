"""What a user may say about a file of observations, and how they are asked when it is needed."""

from dataclasses import dataclass
from typing import Literal

from engine.errors import InputError, Problem, listing
from engine.files.dates import DateOrder
from engine.observed.counts import Counted

Each = Literal["person", "day", "week-starting", "week-ending"]
NO_COLUMN = "none"


@dataclass(frozen=True)
class Choices:
    """Whatever is left out is told from the file."""

    counted: Counted | None = None
    date_order: DateOrder | None = None
    each: Each | None = None  # what a row is about
    column: str | None = None  # the heading of the counts
    date_column: str | None = None
    area_column: str | None = None  # this and the next two may be NO_COLUMN
    school_column: str | None = None
    age_column: str | None = None
    gaps_are_zero: bool = False


class UnclearError(InputError):
    """The file can be read in several ways. `answers` words each value that `choice` may take."""

    def __init__(self, choice: str, question: str, answers: dict[str, str]) -> None:
        option = f"--{choice.replace('_', '-')}"
        values = listing([f"'{value}'" for value in answers], 15)
        super().__init__(Problem("", f"{question} Say with {option}, one of: {values}."))
        self.choice, self.question, self.answers = choice, question, answers
