"""One simulation's page, and the buttons on it."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from accounts.authentication import user_of
from engine.population.parts import MAX_LISTED_PLACES
from engine.results.wording import findings
from engine.scenario.scenario import Scenario
from engine.schema.yaml_text import dump_yaml
from frontend import wording
from frontend.forms.accounts import InviteForm
from frontend.views.refusals import telling_refusals
from maps.models import StoredPopulation
from simulations import access, lifecycle
from simulations.access import Right
from simulations.models import Simulation, Status


def show(request: HttpRequest, pk: int) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.VIEW, pk)
    context = page_context(request, simulation)
    if simulation.status == Status.DRAFT and context["may_change"]:
        return redirect("edit", pk)
    scenario = Scenario.from_dict(simulation.scenario)
    context |= {
        "inputs": wording.inputs(scenario, simulation.population),
        "scenario_yaml": dump_yaml(scenario.to_short_dict()),
    }
    if not (simulation.has_results and simulation.run):
        return render(request, "frontend/waiting.html", context)
    summary = simulation.run.summary or {}
    context |= {
        "summary": summary,
        "headlines": wording.headlines(scenario, summary),
        "findings": findings(summary, scenario),
        "viewer": {
            "api": reverse("api:simulation-detail", args=[pk]),
            "startDate": scenario.start_date,
            "days": scenario.days,
            "tiles": settings.MAP_TILES,
            "view": _view_of(simulation.population),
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


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.VIEW, pk)
    if simulation.status != Status.RUNNING:
        return HttpResponseClientRefresh()
    return render(request, "frontend/parts/progress.html", {"simulation": simulation})


@require_POST
def act(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.CHANGE, pk)
    with telling_refusals(request):
        lifecycle.ACTIONS[action](simulation)
    return redirect("simulation", pk)


@require_POST
def save_as(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    draft = lifecycle.save_as(access.simulation_for(user, Right.COPY, pk), user)
    messages.success(request, "Saved as a new draft.")
    return redirect("edit", draft.pk)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.CHANGE, pk)
    if request.method != "POST":
        return render(request, "frontend/delete.html", {"simulation": simulation})
    with telling_refusals(request):
        lifecycle.delete(simulation)
        messages.success(request, f"Deleted “{simulation.name}”.")
    return redirect("home")


def invite(request: HttpRequest, pk: int) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.CHANGE, pk)
    form = InviteForm(simulation, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return render(request, "frontend/invite.html", {"simulation": simulation, "form": form})
    simulation.participants.set(form.cleaned_data["participants"])
    messages.success(request, "Invitations saved.")
    return redirect("simulation", pk)


def page_context(request: HttpRequest, simulation: Simulation) -> dict[str, Any]:
    user = user_of(request)
    return {
        "simulation": simulation,
        "may_change": access.may(user, Right.CHANGE, simulation),
        "may_copy": access.may(user, Right.COPY, simulation),
    }
