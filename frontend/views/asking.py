"""Asking for a sweep or a search, and starting it."""

import hashlib
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts.authentication import user_of
from engine.analysis.study import LIMITS
from engine.errors import InputError
from engine.scenario.scenario import Scenario
from frontend.forms.studies.base import StudyForm
from frontend.forms.studies.search import SearchForm
from frontend.forms.studies.sweep import SweepForm
from frontend.study_size import size_in_words
from jobs.control import QueueDownError
from simulations import access
from simulations.access import Right
from simulations.models import Simulation
from studies import lifecycle, questions
from studies.models import Kind
from studies.questions import Question

_FORMS: dict[str, type[StudyForm]] = {Kind.SWEEP: SweepForm, Kind.SEARCH: SearchForm}


def ask(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    user = user_of(request)
    simulation = access.simulation_for(user, Right.COPY, pk)
    form = _FORMS[kind](Scenario.from_dict(simulation.scenario), request.POST or None)
    context: dict[str, Any] = {"simulation": simulation, "form": form, "limits": LIMITS}
    if form.is_valid():
        try:
            replicates = form.cleaned_data["replicates"] or None
            question = Question.about(simulation, kind, form.spec, replicates)
            # Only what was estimated can start. Anything changed since is estimated again.
            seal = hashlib.sha256(repr(question).encode()).hexdigest()
            if request.POST.get("start") == seal:
                return redirect("study", lifecycle.start(user, simulation, question).pk)
            size = size_in_words(kind, questions.estimate(question))
            context |= {"seal": seal, "size": size, "has_changed": "start" in request.POST}
        except InputError as error:
            form.blame(error)
        except QueueDownError as error:
            form.add_error(None, str(error))
    return render(request, f"frontend/studies/{kind}_form.html", context)


@require_POST
def delay(request: HttpRequest, pk: int, measure: int) -> HttpResponse:
    return start_delay(request, access.simulation_for(user_of(request), Right.COPY, pk), measure)


def start_delay(request: HttpRequest, simulation: Simulation, measure: int) -> HttpResponse:
    try:
        return redirect("study", lifecycle.price_delay(user_of(request), simulation, measure).pk)
    except InputError as error:
        messages.error(request, " ".join(problem.message for problem in error.problems))
    except QueueDownError as error:
        messages.error(request, str(error))
    return redirect("simulation", simulation.pk)
