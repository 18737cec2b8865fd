"""A simulation's results."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from engine.population.parts import MAX_LISTED_PLACES
from engine.results.wording import findings
from engine.scenario.scenario import Scenario
from frontend import wording
from frontend.views.context import inputs_context, page_context
from maps.models import StoredPopulation
from simulations.models import Run, Simulation


def results_page(request: HttpRequest, simulation: Simulation, run: Run) -> HttpResponse:
    scenario, summary = Scenario.from_dict(run.scenario), run.summary or {}
    context = page_context(request, simulation) | inputs_context(scenario, run.population)
    context |= {
        "summary": summary,
        "headlines": wording.headlines(scenario, summary),
        "findings": findings(summary, scenario),
        "viewer": {
            "api": reverse("api:simulation-detail", args=[simulation.pk]),
            "startDate": scenario.start_date,
            "days": scenario.days,
            "tiles": settings.MAP_TILES,
            "view": _view_of(run.population),
        },
    }
    return render(request, "frontend/results.html", context)


def _view_of(population: StoredPopulation) -> str | None:
    """What stands beside the curve: a map, or a ranking of places or areas."""
    if population.has_geography:
        return "map"
    if 0 < sum(population.description["places"].values()) <= MAX_LISTED_PLACES:
        return "places"
    return "areas" if population.description["areas"] else None
