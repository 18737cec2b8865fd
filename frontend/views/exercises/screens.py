"""What the pages that update by themselves have in common."""

from collections.abc import Callable
from typing import Any

from django.core.cache import cache
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from exercises.models import Exercise, Member
from frontend.views.exercises.context import about
from frontend.views.exercises.geography import ground

_KEPT_SECONDS = 600


def number_asked(request: HttpRequest, name: str) -> int | None:
    if not (text := request.GET.get(name)):
        return None
    if not (text.isascii() and text.isdecimal() and len(text) < 5):
        raise Http404(f"There is no such {name}.")
    return int(text)


def shared(exercise: Exercise, template: str, key: Any, context: Callable[[], Any]) -> str:
    """Rendered once for all who see the same. `key` holds all else that it depends on."""
    # A deleted exercise's id may come again, but not its time.
    parts = (exercise.pk, exercise.created.timestamp(), exercise.tick, template, *key)
    if (html := cache.get(name := ":".join(map(str, parts)))) is None:
        html = render_to_string(f"frontend/exercises/{template}.html", context())
        cache.set(name, html, _KEPT_SECONDS)
    return html


def screen(
    request: HttpRequest, member: Member, template: str, stamp: str, **context: Any
) -> HttpResponse:
    """Read the `stamp` before all else, so that a change meanwhile is fetched again."""
    context |= about(member) | {"stamp": stamp, "ground": ground(member.exercise)}
    response = render(request, f"frontend/exercises/{template}.html", context)
    response["Cache-Control"] = "no-store"
    return response
