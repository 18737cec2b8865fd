"""The hot wash: one short form for each member, shown to all without names."""

from collections import Counter
from typing import Annotated, Any, Self

from pydantic import model_validator

from engine.schema.section import Section, refuse
from engine.schema.values import Lines, Number
from exercises import access, log
from exercises.access import Right
from exercises.models import Member

USEFULNESS = {1: "Not at all", 2: "A little", 3: "Fairly", 4: "Very", 5: "Extremely"}
_TEXTS = ("went_well", "to_improve")


class Opinion(Section):
    usefulness: Annotated[int, Number(1, 5, "a whole number", whole=True)] | None = None
    """From 1, not at all, to 5, extremely."""
    went_well: Annotated[str, Lines(1000)] = ""
    to_improve: Annotated[str, Lines(1000)] = ""

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not any(self.model_dump().values()):
            refuse("usefulness", "Answer at least one of the three questions.")
        return self


def give(member: Member, opinion: Opinion) -> None:
    """In place of any that they gave before."""
    access.require(member, Right.LOOK_BACK)
    with log.locked(member.exercise, tells_all=False):
        given = member.exercise.feedback
        given.update_or_create(user_id=member.user_id, defaults=opinion.model_dump())


def gathered(member: Member) -> dict[str, Any]:
    """Each question's answers are sorted, so that neither order nor pairing tells who gave one."""
    access.require(member, Right.LOOK_BACK)
    given = member.exercise.feedback.values("usefulness", *_TEXTS)
    scores = Counter(each["usefulness"] for each in given)
    return {
        "answers": len(given),
        "members": member.exercise.members.count(),
        "usefulness": [
            {"score": score, "label": label, "count": scores[score]}
            for score, label in USEFULNESS.items()
        ],
        **{name: sorted(filter(None, given.values_list(name, flat=True))) for name in _TEXTS},
        "yours": given.filter(user_id=member.user_id).first(),
    }
