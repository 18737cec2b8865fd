"""Filters for the pages on which an exercise is played."""

import json
from typing import Any

from django import template

from frontend.situation import days

register = template.Library()
register.filter(days.dated)
register.filter(days.date_of)


@register.filter
def as_json(value: Any) -> str:
    """For an attribute. The template escapes it."""
    return json.dumps(value, separators=(",", ":"))
