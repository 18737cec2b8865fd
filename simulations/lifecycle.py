"""Every change to a simulation. Each is one conditional update, so a double click acts once."""

import json
import uuid
from typing import Any

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from jobs import control
from simulations.models import Run, Simulation, Status
from simulations.scenarios import checked


class WrongStatusError(control.BusyError):
    """The simulation is not in the status that the action starts from."""

    def __init__(self, simulation: Simulation, needed: Status, done: str) -> None:
        now = Simulation.objects.filter(pk=simulation.pk).values_list("status", flat=True).first()
        article = "an" if needed == Status.ARCHIVED else "a"
        super().__init__(
            f"Only {article} {needed.lower()} simulation can be {done}, and this one is "
            f"{'a draft' if now == Status.DRAFT else (now or 'deleted').lower()}."
        )


def create(owner: User, values: Any, once: str = "") -> Simulation:
    """Calls with the same values and the same `once`, as from a double click, make one draft."""
    fields = _fields(values)
    if not once:
        return Simulation.objects.create(owner=owner, **fields)
    key = uuid.uuid5(uuid.NAMESPACE_OID, json.dumps([owner.pk, once, fields["scenario"]]))
    return Simulation.objects.get_or_create(request_key=key, owner=owner, defaults=fields)[0]


def save(simulation: Simulation, values: Any) -> None:
    _move(simulation, Status.DRAFT, Status.DRAFT, "edited", failure="", **_fields(values))


def save_as(simulation: Simulation, owner: User) -> Simulation:
    return create(owner, {**simulation.scenario, "name": name_of_copy(simulation)})


def name_of_copy(simulation: Simulation) -> str:
    return f"Copy of {simulation.name}"[:200]


@transaction.atomic
def delete(simulation: Simulation) -> None:
    _move(simulation, Status.DRAFT, Status.DRAFT, "deleted")
    simulation.delete()


def run(simulation: Simulation) -> None:
    """Raises `QueueDownError`, leaving a draft, if the queue cannot be reached."""
    with transaction.atomic():
        _move(simulation, Status.DRAFT, Status.RUNNING, "run", failure="")
        simulation.run = Run.objects.create(
            job=control.start(Run.JOB_KIND, simulation.scenario["replicates"]),
            scenario=simulation.scenario,
            population=simulation.region.built_population,
        )
        simulation.save(update_fields=["run"])


def cancel(simulation: Simulation) -> None:
    if simulation.run is None or not control.cancel(simulation.run.job):
        raise WrongStatusError(simulation, Status.RUNNING, "cancelled")
    simulation.refresh_from_db()


def finalize(run: Run) -> None:
    _move(run.simulation, Status.RUNNING, Status.FINALIZED, "finalized")


def return_to_draft(run: Run, reason: str) -> None:
    _move(run.simulation, Status.RUNNING, Status.DRAFT, "stopped", failure=reason)
    run.delete()


def archive(simulation: Simulation) -> None:
    _move(simulation, Status.FINALIZED, Status.ARCHIVED, "archived")


def restore(simulation: Simulation) -> None:
    _move(simulation, Status.ARCHIVED, Status.FINALIZED, "restored")


# What an owner can ask for by name, from a page or the API.
ACTIONS = {"run": run, "cancel": cancel, "archive": archive, "restore": restore}


def _fields(values: Any) -> dict[str, Any]:
    scenario, region = checked(values)
    return {"name": scenario.name, "region": region, "scenario": scenario.to_dict()}


def _move(simulation: Simulation, before: Status, after: Status, done: str, **fields: Any) -> None:
    in_status = Simulation.objects.filter(pk=simulation.pk, status=before)
    if not in_status.update(status=after, modified=timezone.now(), **fields):
        raise WrongStatusError(simulation, before, done)
    simulation.refresh_from_db()
