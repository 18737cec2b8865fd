"""A row of the form: one item of a list in the script, such as a module or a delivery."""

import re
from copy import deepcopy
from typing import Any, ClassVar

from django import forms

from frontend.forms.editor.bindings import KeyField, fill, is_within


def prose(key: str, label: str, rows: int = 3, **options: Any) -> KeyField:
    return KeyField(key, label, widget=forms.Textarea({"rows": rows, "class": "prose"}), **options)


class LinesField(KeyField):
    """A list, with an item on each line."""

    def to_value(self, text: Any) -> Any:
        return [line for line in text.splitlines() if line.strip()]

    def to_text(self, value: Any) -> Any:
        return "\n".join(value or ())


class Row:
    noun: ClassVar[str]

    def __init__(self, section: str, number: str, kind: str = "") -> None:
        """`number` names it on the page, and stays with it when it is moved."""
        self.number, self.kind, self.prefix = number, kind, f"{section}-{number}-"
        self.is_fixed = False
        self.fields = self.own_fields()

    def own_fields(self) -> dict[str, forms.Field]:
        raise NotImplementedError

    @property
    def keyed(self) -> dict[str, KeyField]:
        return {n: f for n, f in self.fields.items() if isinstance(f, KeyField) and f.key}

    def texts(self, item: Any) -> dict[str, Any]:
        """By the names of its fields, for an item of the script."""
        values = item.model_dump(mode="json", exclude_defaults=True)
        return {name: field.show(values, deepcopy(values)) for name, field in self.keyed.items()}

    def read(self, form: forms.Form) -> Any:
        values: dict[str, Any] = {}
        for name in self.keyed:
            fill(form, self.prefix + name, values, self.prefix + name)
        return values

    def field_of(self, key: str) -> str:
        """For a key within the item, which may be that of a whole group of fields."""
        related = (
            n for n, f in self.keyed.items() if is_within(key, f.key) or is_within(f.key, key)
        )
        return next(related, next(iter(self.fields)))


class Objective(Row):
    noun = "Objective"

    def own_fields(self) -> dict[str, forms.Field]:
        return {"name": prose("name", self.noun, 1)}  # so that it can wrap

    def texts(self, item: Any) -> dict[str, Any]:
        return {"name": item}

    def read(self, form: forms.Form) -> Any:
        return re.sub(r"\s*[\r\n]\s*", " ", super().read(form).get("name", ""))


class Team(Objective):
    noun = "Team"

    def own_fields(self) -> dict[str, forms.Field]:
        return {"name": KeyField("name", self.noun)}


class Module(Row):
    noun = "Module"

    def own_fields(self) -> dict[str, forms.Field]:
        return {
            "title": KeyField("title", "Title"),
            "day": KeyField("day", "Day", help_text="The clock stops after this day."),
            "narrative": prose("narrative", "What players are told", 4),
            "questions": LinesField(
                "questions",
                "Questions to discuss",
                help_text="One on each line.",
                widget=forms.Textarea({"rows": 4, "class": "prose"}),
            ),
        }


class Delivery(Row):
    noun = "Delivery"

    def own_fields(self) -> dict[str, forms.Field]:
        return {"day": KeyField("day", "Day or date"), "count": KeyField("count", "How many")}

    def texts(self, item: Any) -> dict[str, Any]:
        return {"day": str(item.day or item.date), "count": str(item.count)}

    def read(self, form: forms.Form) -> Any:
        values = super().read(form)
        when = values.pop("day", "")
        return values | {"date" if "-" in when[1:] or "/" in when else "day": when}
