import os
import subprocess

import psycopg
import pytest
import requests

from engine import Scenario, simulate
from tests.end_to_end.server import wait_for
from tests.samples import require, scenario_values

VALUES = scenario_values(
    {"transmission": {"r0": 1.8}, "latent": {"days": 1}}, population="town", days=90
)
LONG = VALUES | {"replicates": 1500}


@pytest.fixture(scope="module")
def long_direct_run(town):
    return simulate(Scenario.from_dict(LONG), town)


def assert_equals(server, path, direct):
    assert server.outcome_of(path)["status"] == "FINALIZED"
    assert (
        server.api("GET", path + "results/")["summary"]["outcomes"] == direct.summary()["outcomes"]
    )
    assert (
        server.api("GET", path + "areas/")["sums"] == direct.tallies.by_area["infectious"].tolist()
    )


def start_a_long_run(server):
    path = server.run(LONG)
    wait_for(lambda: server.api("GET", path)["progress"]["done"])
    return path


def test_two_runs_at_once_equal_direct_runs(server, town):
    plans = [VALUES | {"replicates": 8, "seed": seed} for seed in (1, 2)]
    for path, values in zip(list(map(server.run, plans)), plans, strict=True):
        assert_equals(server, path, simulate(Scenario.from_dict(values), town))


def test_a_run_survives_its_worker_processes_being_killed(server, long_direct_run):
    [worker] = (
        p
        for p in server.descendants()
        if "soon,batch" in p.cmdline() and p.ppid() == server.process.pid
    )
    path = start_a_long_run(server)
    for child in worker.children():
        child.kill()
    assert server.api("GET", path)["status"] == "RUNNING"
    assert_equals(server, path, long_direct_run)


def test_ctrl_c_stops_everything_and_a_restart_finishes_the_run(server, long_direct_run):
    path = start_a_long_run(server)
    assert server.stop() == []
    with pytest.raises(requests.ConnectionError):
        requests.get(server.url)
    server.start()
    assert_equals(server, path, long_direct_run)


def test_a_port_in_use_is_refused(server):
    command = server.command("serve", "--port", server.url.rpartition(":")[2])
    refused = subprocess.run(command, env=server.environment, capture_output=True, text=True)
    assert refused.returncode == 2
    assert "Choose another with --port" in refused.stderr


@pytest.mark.postgis
def test_the_view_for_gis_programs(server):
    require(os.environ.get("DATABASE_URL"), "DATABASE_URL names no PostGIS server")
    values = VALUES | {
        "replicates": 3,
        "start_date": "2027-01-11",
        "index_cases": [{"count": 4, "area": "002"}],
    }
    simulation = server.outcome_of(server.run(values))
    with psycopg.connect(server.environment["DATABASE_URL"]) as connection:
        rows = connection.execute(
            "SELECT area, infectious, (date + 1)::text, ST_SRID(geometry) FROM simid_area_results "
            "WHERE simulation_id = %s AND day = 0 AND infectious > 0",
            [simulation["id"]],
        )
        assert rows.fetchall() == [("002", 4, "2027-01-11", 4326)]
