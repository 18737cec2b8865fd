"""The shapes of an exercise's map, which a whole room asks for at once."""

import gzip
import hashlib
import json
import threading
from functools import lru_cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.cache import patch_vary_headers
from django.views.decorators.http import require_safe

from accounts.authentication import user_of
from exercises import access
from exercises.access import Right
from exercises.models import Exercise
from maps import geojson

_packing = threading.Lock()


def ground(exercise: Exercise) -> dict[str, Any] | None:
    """What a map of this exercise is drawn on, or None if its region has no geography."""
    if not exercise.population.has_geography:
        return None
    address = reverse("exercise-geography", args=[exercise.pk])
    return {"geography": f"{address}?v={_version(exercise)}", "tiles": settings.MAP_TILES}


@require_safe
def geography(request: HttpRequest, pk: int) -> HttpResponse:
    """Compressed once, and kept by the browser for as long as the population is the same."""
    exercise = access.member_for(user_of(request), Right.ENTER, pk).exercise
    with _packing:
        packed = _packed(exercise.population.folder)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        response = HttpResponse(packed, "application/json", headers={"Content-Encoding": "gzip"})
    else:
        response = HttpResponse(gzip.decompress(packed), "application/json")
    if request.GET.get("v") == _version(exercise):
        response["Cache-Control"] = "private, max-age=604800, immutable"
    patch_vary_headers(response, ["Accept-Encoding"])
    return response


def _version(exercise: Exercise) -> str:
    return hashlib.sha256(exercise.population.folder.encode()).hexdigest()[:12]


@lru_cache(maxsize=4)
def _packed(folder: str) -> bytes:
    whole = geojson.geography(folder)
    hospitals = [p for p in whole["places"]["features"] if p["properties"]["kind"] == "hospital"]
    shown = whole | {"places": whole["places"] | {"features": hospitals}}
    return gzip.compress(json.dumps(shown, separators=(",", ":")).encode(), 6, mtime=0)
