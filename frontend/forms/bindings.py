"""Form fields that each stand for one scenario key. They only carry text; `Scenario` checks it."""

import re
from typing import Any

from django import forms

_BETWEEN_BANDS = re.compile(r"\s*[,;]\s*(?=[^,;:]+:)")


class KeyField(forms.CharField):
    def __init__(
        self,
        key: str,
        label: str,
        *,
        unit: str = "",
        by_age: bool = False,
        full_label: str = "",
        **options: Any,
    ) -> None:
        """`key` is dotted, as in errors. With a unit in `%`, a share is shown as a percentage."""
        super().__init__(label=label, required=False, **options)
        self.key, self.unit, self.by_age = key, unit, by_age
        self.full_label = full_label or label  # for where its section's heading is not in sight

    def to_value(self, text: str) -> Any:
        if not (self.by_age and ":" in text):
            return self._with_unit(text)
        pairs = [band.partition(":")[::2] for band in _BETWEEN_BANDS.split(text.strip("{} ,;"))]
        bands = {band.strip(): self._with_unit(value.strip()) for band, value in pairs}
        if len(bands) < len(pairs):
            raise forms.ValidationError("An age band is given twice. Give each once.")
        return bands

    def to_text(self, value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{band}: {self.to_text(each)}" for band, each in value.items())
        if isinstance(value, float):
            return (
                f"{value * 100:.15g}"
                if self.unit.startswith("%")
                else repr(value).removesuffix(".0")
            )
        return "" if value is None else str(value)

    def _with_unit(self, text: str) -> str:
        return f"{text.removesuffix('%')}%" if self.unit.startswith("%") else text


def take(values: dict[str, Any], key: str) -> Any:
    """Remove a dotted key, and any section that this leaves empty, and return its value."""
    first, _, rest = key.partition(".")
    if not rest or first not in values:
        return values.pop(first, None)
    value = take(values[first], rest)
    if not values[first]:
        del values[first]
    return value


def put(values: dict[str, Any], key: str, value: Any) -> bool:
    """Set a dotted key. False if something is in its way."""
    first, _, rest = key.partition(".")
    if not rest:
        return values.setdefault(first, value) is value
    section = values.setdefault(first, {})
    return isinstance(section, dict) and put(section, rest, value)
