from typing import Literal, Self

from pydantic import model_validator

from engine.scenario.measures.shared.confinement import Confinement, Confining, SpellDays
from engine.scenario.measures.shared.desk import Desk
from engine.scenario.measures.shared.measure import Action
from engine.scenario.measures.shared.tracing import Tracer, Tracing, check_tracing
from engine.scenario.words import counted


class Quarantine(Confining):
    """Keep the households or the traced contacts of reported cases at home."""

    kind: Literal["quarantine"]
    for_days: SpellDays = 14
    keeps_home_contact: bool = True
    who: Literal["households", "contacts"] = "households"
    tracing: Tracing = Tracing()

    @model_validator(mode="after")
    def _tracing_suits(self) -> Self:
        check_tracing(self.who, self.tracing)
        return self

    def deed(self) -> str:
        people = self.taking_part(f"cases’ {self.who}", self.adherence)
        return f"Quarantine {people}, {counted(self.for_days, 'day')} each,"

    def plan(self, desk: Desk) -> Action:
        return Confinement(self, desk, Tracer(desk.folk, self.who, self.tracing, self.delay_days))
