"""The kernel and the plain reference agree in distribution."""

import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from engine import Scenario, simulate
from tests.engine.reference import STATES, Reference
from tests.samples import assert_mean, network, scenario_values

PEOPLE = 120
CASES = {
    "sir, daily chance": {"disease": {"transmission": {"probability_per_day": 0.12}}},
    "seir by age, rate, weekdays": {
        "disease": {
            "transmission": {"rate_per_hour": {"0-17": 0.02, "18+": 0.012}},
            "latent": {"distribution": "gamma", "days": {"0-17": 1, "18+": 2.5}, "sd": 1.2},
            "infectious": {"distribution": "lognormal", "days": 4, "sd": {"0-39": 1, "40+": 3}},
            "susceptibility": {"40+": 0.5},
            "infectiousness": {"0-9": 2},
            "fatality": {"40+": 0.3},
            "immune": 0.1,
        },
        "layers": {"work": {"hours_per_day": 9, "weekdays_only": True}},
    },
    "hourly chance, thinned by overlapping measures": {
        "disease": {
            "transmission": {"probability_per_hour": 0.025},
            "latent": {"distribution": "exponential", "days": 1},
            "infectious": {"distribution": "normal", "days": 5, "sd": 2},
            "susceptibility": {"0-17": 2},
        },
        "measures": [
            {"kind": "reduce", "by": 0.7, "start": {"day": 2}, "days": 9},
            {"kind": "close", "layers": ["work"], "start": {"total_infections": 15}, "days": 4},
            {"kind": "reduce", "by": 0.6, "start": {"new_infections": 14, "within_days": 3}},
        ],
    },
    "high chance, strong thinning": {
        "disease": {
            "transmission": {"probability_per_day": 0.9},
            "infectious": {"distribution": "poisson", "days": 3},
        },
        "measures": [{"kind": "reduce", "by": 0.9}],
    },
}


@pytest.fixture(scope="module")
def world():
    rng = random.Random(1)
    ages = [rng.randrange(80) for _ in range(PEOPLE)]
    edges = [(a, b, "home", 1) for a, b in nx.caveman_graph(PEOPLE // 4, 4).edges]
    work = nx.gnm_random_graph(PEOPLE, 180, seed=1).edges
    edges += [(a, b, "work", rng.choice([0.5, 1, 2])) for a, b in work]
    contacts = [[] for _ in ages]
    for a, b, layer, weight in edges:
        contacts[a].append((b, layer, weight))
        contacts[b].append((a, layer, weight))
    return ages, contacts, network(edges, list(enumerate(ages)), "source,target,layer,weight")


@pytest.mark.parametrize("keys", CASES.values(), ids=CASES)
def test_every_state_agrees_through_the_outbreak(world, keys):
    ages, contacts, population = world
    index_cases = [{"people": ["0", "40"]}, {"people": ["81"], "state": "exposed"}]
    values = scenario_values(**keys, days=24, replicates=5000, index_cases=index_cases)
    scenario = Scenario.from_dict(values)
    fast = simulate(scenario, population, line_list=True)
    references = [Reference(scenario.to_dict(), ages, contacts, seed) for seed in range(700)]
    plain = [reference.run() for reference in references]

    def compare(ours, theirs):
        assert_mean(ours, np.mean(theirs), np.std(ours) / np.sqrt(len(theirs)))

    for state in STATES:
        for day in (0, 1, 3, 6, 12, 24):
            compare(fast.daily(state)[:, day], [days[day][state] for days in plain])
    cases = fast.tallies.line_list
    at_work = np.bincount(cases["replicate"], cases["layer"] == 1)[1:]
    compare(at_work, [reference.by_layer["work"] for reference in references])
    sizes = [len(reference.infections) for reference in references]
    assert stats.ks_2samp(fast.outcomes()["infections"], sizes).pvalue > 0.001
