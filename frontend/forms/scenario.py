"""The parameter form. Whatever has no field of its own is kept as YAML, so nothing is lost."""

import re
import secrets
from typing import Any, get_args

from django import forms

from engine.errors import InputError
from engine.scenario.period import Distribution
from engine.scenario.scenario import Scenario
from engine.schema.yaml_text import dump_yaml, parse_yaml
from frontend.forms.bindings import KeyField, put, take
from maps.models import Region

WAYS = {
    "r0": "R0",
    "attack_rate": "Attack rate, as a share",
    "probability_per_day": "Probability per 24 hours of contact",
    "probability_per_hour": "Probability per hour of contact",
    "rate_per_hour": "Rate per hour of contact",
}
_DISTRIBUTIONS = [(name, name.capitalize()) for name in get_args(Distribution)]
_STATES = [("infectious", "Infectious"), ("exposed", "Exposed, not yet infectious")]


def _period_fields(period: str) -> list[KeyField]:
    def field(key: str, label: str, **options: Any) -> KeyField:
        full_label = f"{period.capitalize()} period, {label.lower()}"
        return KeyField(f"disease.{period}.{key}", label, full_label=full_label, **options)

    return [
        field("days", "Mean", unit="days", by_age=True),
        field("distribution", "Distribution", widget=forms.Select(choices=_DISTRIBUTIONS)),
        field("sd", "Standard deviation", unit="days", by_age=True),
    ]


class ScenarioForm(forms.Form):
    name = KeyField("name", "Name")
    region = KeyField("population", "Region", widget=forms.Select)
    start_date = KeyField("start_date", "Start date", widget=forms.TextInput({"type": "date"}))
    days = KeyField("days", "Observation period", unit="days")

    way = forms.ChoiceField(label="Transmission given as", choices=WAYS.items())
    transmission = KeyField("disease.transmission", "Value", by_age=True, full_label="Transmission")
    latent_days, latent_distribution, latent_sd = _period_fields("latent")
    infectious_days, infectious_distribution, infectious_sd = _period_fields("infectious")
    immune = KeyField("disease.immune", "Immune at the start", unit="% of people", by_age=True)
    fatality = KeyField("disease.fatality", "Deaths", unit="% of infections", by_age=True)

    index_count = KeyField("index_cases[1].count", "Index cases", unit="people")
    epicentre = KeyField("index_cases[1].place", "Epicentre", widget=forms.Select)
    index_state = KeyField(
        "index_cases[1].state", "They start", widget=forms.Select(choices=_STATES)
    )

    replicates = KeyField(
        "replicates", "Replicates", help_text="Repeats with different luck. They give the ranges."
    )
    seed = KeyField("seed", "Seed", help_text="The same seed gives the same results.")
    advanced = forms.CharField(
        label="Other scenario keys, as YAML",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
    )

    once = forms.CharField(required=False, initial=secrets.token_hex, widget=forms.HiddenInput)

    def __init__(self, scenario: Scenario, data: Any = None) -> None:
        super().__init__(data)
        self.initial = self._texts(scenario)
        self.fields["region"].widget.choices = Region.built().values_list("slug", "name")
        self.fields["epicentre"].widget.choices = epicentre_choices(
            self["region"].value(), self["epicentre"].value()
        )

    def clean(self) -> dict[str, Any]:
        """Sets `scenario`, the values as typed."""
        texts = self.cleaned_data
        try:
            self.scenario = parse_yaml(texts.get("advanced", "")) or {}
        except InputError as error:
            raise forms.ValidationError({"advanced": str(error)}) from None
        if not isinstance(self.scenario, dict):
            raise forms.ValidationError({"advanced": "Write keys and values, like the example."})
        for name, field in self._key_fields():
            if self._is_given(name):
                self._put(name, field)
        if texts.get("index_count"):
            self._add_index_cases()
        elif texts.get("epicentre") or texts.get("index_state") == "exposed":
            self.add_error("index_count", "Enter how many index cases start like this.")
        # So that a missing value is blamed on its field and not on its whole section.
        put(self.scenario, "disease.infectious.days", None)
        put(self.scenario, "disease.transmission", {})
        return texts

    def blame(self, error: InputError) -> None:
        """Show each of the scenario's problems beside the field that it came from."""
        for problem in error.problems:
            name = self._field_of(problem.key)
            message = problem.message
            if problem.key in ("disease.transmission", "index_cases") and name != "advanced":
                is_twice = self[name].value()
                message = (
                    "It is also given under Advanced. Give it once."
                    if is_twice
                    else "Enter a number."
                )
            self.add_error(name, str(problem) if name == "advanced" else message)

    def _key_fields(self) -> list[tuple[str, KeyField]]:
        fields = [(name, each) for name, each in self.fields.items() if isinstance(each, KeyField)]
        return [(name, each) for name, each in fields if not each.key.startswith("index_cases")]

    def _is_given(self, name: str) -> bool:
        texts = self.cleaned_data
        if name == "latent_distribution":  # a list always has a value; alone, it is no period
            return bool(texts.get(name) and (texts.get("latent_days") or texts.get("latent_sd")))
        return bool(texts.get(name))

    def _put(self, name: str, field: KeyField) -> None:
        key = f"{field.key}.{self.cleaned_data.get('way')}" if name == "transmission" else field.key
        try:
            if not put(self.scenario, key, field.to_value(self.cleaned_data[name])):
                self.add_error("advanced", f"{key} has a field of its own above. Remove it here.")
        except forms.ValidationError as error:
            self.add_error(name, error)

    def _add_index_cases(self) -> None:
        texts = self.cleaned_data
        group = {"count": texts["index_count"], "state": texts.get("index_state") or None}
        if texts.get("epicentre"):
            within, _, code = texts["epicentre"].partition(":")
            group[within] = code
        others = self.scenario.get("index_cases") or []
        self.scenario["index_cases"] = [group, *others] if isinstance(others, list) else others

    def _field_of(self, key: str) -> str:
        if key == "index_cases" and "index_cases" not in self.scenario:
            return "index_count"
        if (group := re.fullmatch(r"index_cases\[1\]\.?(\w*)", key)) and self[
            "index_count"
        ].value():
            return "index_count" if group[1] in ("", "count") else "epicentre"
        for name, field in self._key_fields():
            if key == field.key or key.startswith(f"{field.key}."):
                return name
        return "advanced"

    def _texts(self, scenario: Scenario) -> dict[str, str]:
        values, rest = scenario.to_dict(), scenario.to_short_dict()
        texts = {"way": scenario.disease.transmission.way}
        values["disease"]["transmission"] = values["disease"]["transmission"][texts["way"]]
        for name, field in self._key_fields():
            texts[name] = field.to_text(take(values, field.key))
            take(rest, field.key)
        first = scenario.index_cases[0] if scenario.index_cases else None
        if first and first.count is not None and len(first.given("place", "area", "layer")) < 2:
            texts["index_count"], texts["index_state"] = str(first.count), first.state
            for within in first.given("place", "area", "layer"):
                texts["epicentre"] = f"{within}:{getattr(first, within)}"
            if others := rest.pop("index_cases")[1:]:
                rest["index_cases"] = others
        texts["advanced"] = dump_yaml(rest) if rest else ""
        return texts


def epicentre_choices(region_slug: str, current: str | None = None) -> list[Any]:
    groups: dict[str, list[tuple[str, str]]] = {}
    if region := Region.built().filter(slug=region_slug).first():
        population = region.built_population
        places = population.places.filter(members__gt=0).values_list("kind", "code", "name")
        for kind, code, name in places:
            groups.setdefault(f"{kind.capitalize()}s", []).append((f"place:{code}", name))
        for code, name in population.areas.filter(people__gt=0).values_list("code", "name"):
            groups.setdefault("Areas", []).append((f"area:{code}", name))
    choices: list[Any] = [("", "Anywhere in the region")]
    if current and not any(value == current for group in groups.values() for value, _ in group):
        choices.append((current, current.replace(":", " ", 1).capitalize()))
    return [*choices, *((label, sorted(group, key=_by_name)) for label, group in groups.items())]


def _by_name(choice: tuple[str, str]) -> list[str]:
    """Alphabetical, with School 2 before School 10."""
    return [
        part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", choice[1].lower())
    ]
