"""The buttons that change the form's shape, and save nothing."""

from typing import Any

from engine.errors import InputError
from engine.scenario.measures import KINDS
from engine.scenario.scenario import Scenario
from frontend.forms.editor import cards
from frontend.forms.editor.age_table import with_band_added
from frontend.forms.editor.form import ScenarioForm


def rearranged(form: ScenarioForm, change: str) -> ScenarioForm:
    """`change` is such as `add-measure:close` or `remove-band:2`."""
    what, _, which = change.partition(":")
    texts = form.texts()
    texts["bands"] = " ".join(form.table.bands)
    if what == "preset":
        return _with_preset(form)
    if what == "add-band":
        texts = with_band_added(texts)
    elif what == "add-measure" and which in KINDS:
        texts |= _new_card(form, which)
    elif what in ("remove-band", "remove-measure"):
        key = "bands" if what == "remove-band" else "cards"
        texts[key] = " ".join(each for each in (texts[key] or "").split() if each != which)
    elif what == "region":
        texts["epicentre"] = ""
    return ScenarioForm(form.base, texts=texts)


def _new_card(form: ScenarioForm, kind: str) -> dict[str, Any]:
    taken = [card.number for card in form.cards]
    card = cards.Card(max([len(form.base.measures), *taken]) + 1, kind, form.layers)
    texts = card.texts(cards.starter(kind, form["preset"].value(), form.layers))
    return texts | {"cards": " ".join(map(str, [*taken, card.number])), "focus": card.own_names[0]}


def _with_preset(form: ScenarioForm) -> ScenarioForm:
    """A form of everything that was typed, but for the disease. Or the same, with its errors."""
    chosen, former = form["preset"].value(), form.base.disease.preset or ""
    data = form.data.copy()  # type: ignore[attr-defined]
    data["preset"] = former
    if not (form := ScenarioForm(form.base, data)).is_valid():
        return form
    try:
        values = form.scenario | {"disease": {"preset": chosen}} if chosen else form.scenario
        values = Scenario.from_dict(values).to_dict()
        scenario = Scenario.from_dict(
            values | {"disease": values["disease"] | {"preset": chosen or None}}
        )
    except InputError as error:
        form.blame(error)
        return form
    kept = {name: form[name].value() for name in ("revision", "once")}
    return ScenarioForm(scenario, texts=ScenarioForm(scenario).texts() | kept)
