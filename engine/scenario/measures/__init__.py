"""The responses to an outbreak, one to a file. List a new one in `KINDS`."""

from typing import Annotated, Any

from pydantic import BeforeValidator, SerializeAsAny

from engine.errors import suggestion
from engine.scenario.measures import close, cordon, isolate, quarantine, reduce, treat, vaccinate
from engine.scenario.measures.shared.measure import Measure
from engine.schema.section import refuse

KINDS: dict[str, type[Measure]] = {
    "close": close.Close,
    "cordon": cordon.Cordon,
    "isolate": isolate.Isolate,
    "quarantine": quarantine.Quarantine,
    "reduce": reduce.Reduce,
    "treat": treat.Treat,
    "vaccinate": vaccinate.Vaccinate,
}


def _of_its_kind(given: Any) -> Any:
    if not isinstance(given, dict):
        return given
    kind = str(given.get("kind", ""))
    if kind not in KINDS:
        refuse("kind", f"Name a kind of measure. {suggestion(kind, KINDS)}")
    return KINDS[kind].model_validate(given)


AnyMeasure = Annotated[SerializeAsAny[Measure], BeforeValidator(_of_its_kind)]
