"""The form for a scenario's model."""

from typing import Any

from engine.scenario.scenario import Scenario
from frontend.forms.editor.base import EditorForm
from frontend.forms.editor.form import ScenarioForm
from frontend.forms.editor.towns import TownsForm


def form_for(base: Scenario, data: Any = None, **options: Any) -> EditorForm:
    return (TownsForm if base.compartments else ScenarioForm)(base, data, **options)
