"""The curves that a small world can be fitted to."""

from contextlib import suppress
from typing import Any

from accounts.models import User
from engine.analysis.grid import peak_of_observed, peak_of_simulation
from engine.errors import InputError
from engine.scenario.scenario import Scenario
from observations.store import observed_of
from simulations import access
from simulations.models import Simulation, Status

_MOST_OFFERED = 100


def on_offer(user: User, simulation: Simulation) -> dict[str, tuple[str, dict[str, Any]]]:
    """Its own observations, and the latest finished simulations that the user can open."""
    found = {}
    with suppress(InputError):  # their own page says what is wrong with them
        if observed := observed_of(simulation):
            peak = peak_of_observed(observed, Scenario.from_dict(simulation.scenario))
            found["observed"] = ("The observed cases", peak)
    finished = access.permitted(user, access.Right.VIEW).filter(status=Status.FINALIZED)
    for each in finished.order_by("-pk")[:_MOST_OFFERED]:
        if (run := each.finished_run) and run.summary:
            found[str(each.pk)] = (each.name, peak_of_simulation(run.summary))
    return found
