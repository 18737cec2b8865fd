"""Making and editing a draft."""

from contextlib import suppress

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from accounts.authentication import manager_of, user_of
from engine.errors import InputError
from engine.scenario.scenario import Scenario
from frontend.forms.scenario import ScenarioForm
from frontend.views.context import page_context
from jobs.control import QueueDownError
from maps.models import Region
from simulations import access, lifecycle
from simulations.access import Right
from simulations.models import Simulation, Status

# Assumed figures, so that a new draft runs as it stands.
_STARTER = {
    "name": "Influenza-like outbreak",
    "days": 180,
    "replicates": 20,
    "disease": {"transmission": {"r0": 1.6}, "latent": {"days": 2}, "infectious": {"days": 4}},
    "index_cases": [{"count": 10}],
}


def create(request: HttpRequest) -> HttpResponse:
    manager_of(request)
    regions = Region.built()
    if (
        region := regions.filter(slug=request.GET.get("region")).first() or regions.first()
    ) is None:
        return render(request, "frontend/no_regions.html")
    starter = {**_STARTER, "population": region.slug, "start_date": timezone.localdate()}
    return _form_page(request, Scenario.from_dict(starter), None)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    simulation = access.simulation_for(user_of(request), Right.CHANGE, pk)
    if simulation.status != Status.DRAFT and request.method != "POST":
        return redirect("simulation", pk)
    return _form_page(request, Scenario.from_dict(simulation.scenario), simulation)


def epicentres(request: HttpRequest) -> HttpResponse:
    """The epicentre field again, for another region."""
    manager_of(request)
    form = ScenarioForm(Scenario.from_dict(_STARTER), {"region": request.GET.get("region", "")})
    return HttpResponse(str(form["epicentre"]))


def _form_page(request: HttpRequest, scenario: Scenario, draft: Simulation | None) -> HttpResponse:
    form = ScenarioForm(scenario, request.POST or None)
    if form.is_valid():
        try:
            return _save(request, form, draft)
        except InputError as error:
            form.blame(error)
        except lifecycle.WrongStatusError as error:
            form.add_error(None, f"{error} Choose Save as to keep your changes in a new draft.")
    context = page_context(request, draft) if draft else {}
    return render(request, "frontend/parameters.html", {**context, "form": form})


def _save(request: HttpRequest, form: ScenarioForm, draft: Simulation | None) -> HttpResponse:
    action = request.POST.get("action")
    if draft and action != "save-as":
        if Scenario.from_dict(form.scenario).to_dict() != draft.scenario:
            lifecycle.save(draft, form.scenario)
    else:
        if draft and form.scenario.get("name") == draft.name:
            form.scenario["name"] = lifecycle.name_of_copy(draft)
        draft = lifecycle.create(user_of(request), form.scenario, form.cleaned_data["once"])
    if action == "run":
        # Either it is already running, or the draft shows why it could not start.
        with suppress(lifecycle.WrongStatusError, QueueDownError):
            lifecycle.run(draft)
    else:
        messages.success(
            request, "Saved as a new draft." if action == "save-as" else "Draft saved."
        )
    return redirect("simulation", draft.pk)
