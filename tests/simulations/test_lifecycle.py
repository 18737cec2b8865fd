import numpy as np
import pytest

from engine import Scenario, simulate
from engine.results.tallies import Tallies
from jobs.steps import run_step
from simulations import lifecycle, stored_results
from simulations.models import Run, Simulation

ALLOWED = {
    ("DRAFT", "run"): "RUNNING",
    ("RUNNING", "cancel"): "DRAFT",
    ("FINALIZED", "archive"): "ARCHIVED",
    ("ARCHIVED", "restore"): "FINALIZED",
}


@pytest.mark.parametrize("status", ["DRAFT", "RUNNING", "FINALIZED", "ARCHIVED"])
def test_only_the_lifecycles_moves_are_allowed(users, values, queue, status):
    actions = lifecycle.ACTIONS | {
        "save": lambda s: lifecycle.save(s, values),
        "delete": lifecycle.delete,
    }
    for name, action in actions.items():
        simulation = lifecycle.create(users["owner"], values | {"replicates": 1})
        if status != "DRAFT":
            lifecycle.run(simulation)
        if status in ("FINALIZED", "ARCHIVED"):
            queue.drain()
        if status == "ARCHIVED":
            lifecycle.archive(simulation)
        simulation.refresh_from_db()
        stored = Simulation.objects.filter(pk=simulation.pk).values_list("status", flat=True)
        if (status, name) in ALLOWED or (status == "DRAFT" and name in ("save", "delete")):
            action(simulation)
            assert list(stored) == (
                [] if name == "delete" else [ALLOWED.get((status, name), status)]
            )
        else:
            with pytest.raises(lifecycle.WrongStatusError, match=status.lower()):
                action(simulation)
            assert list(stored) == [status]


def test_stored_results_equal_a_direct_run(finalized, values, town):
    direct = simulate(Scenario.from_dict(values), town)
    stored = Tallies.from_bytes(finalized.run.region_series.tallies)
    np.testing.assert_equal(stored.by_age, direct.tallies.by_age)
    by_area = stored_results.area_series(finalized.run, "infectious")
    np.testing.assert_equal(np.array(by_area["sums"]) / 8, direct.by_area("infectious"))
    assert finalized.run.summary["outcomes"] == direct.summary()["outcomes"]


def test_a_double_click_runs_once(draft):
    stale = Simulation.objects.get()
    lifecycle.run(draft)
    with pytest.raises(lifecycle.WrongStatusError):
        lifecycle.run(stale)
    assert Run.objects.count() == 1


def test_a_run_uses_the_scenario_as_last_saved(draft, values):
    lifecycle.save(Simulation.objects.get(), values | {"days": 12})
    lifecycle.run(draft)
    assert Run.objects.get().scenario["days"] == 12


def test_a_cancelled_run_cannot_finalize_the_next(draft, values, queue):
    lifecycle.run(draft)
    run_step(queue.popleft())
    lifecycle.cancel(draft)
    lifecycle.save(draft, values | {"replicates": 3})
    lifecycle.run(draft)
    queue.drain()
    assert Run.objects.get().summary["replicates"] == 3


def test_a_failed_run_returns_to_the_draft_with_its_reason(draft, values, queue):
    values["disease"]["transmission"] = {"r0": 90}
    lifecycle.save(draft, values)
    lifecycle.run(draft)
    queue.drain()
    draft.refresh_from_db()
    assert (draft.status, draft.run) == ("DRAFT", None)
    assert "R0 of 90 cannot be reached" in draft.failure
