"""Partners drawn afresh each day, against formulas."""

import math

import numpy as np
import pytest
from scipy import optimize

from tests.samples import assert_mean, crowd, run


@pytest.mark.parametrize("left", [1, 0.3])
def test_a_case_infects_its_meetings_times_their_chance(left):
    people = crowd(4001, contacts_per_day=6, ages=[70, *[10, 40] * 2000])
    disease = {
        "transmission": {"probability_per_day": 0.5},
        "latent": {"days": 50},
        "infectious": {"days": 2.5},
        "susceptibility": {"0-17": 0.2},
    }
    measures = [{"kind": "reduce", "by": 1 - left}]
    keys = {"days": 5, "replicates": 3000, "index_cases": [{"people": ["1"]}]}
    infected = run(people, disease, measures=measures, **keys).by_age("new_infections").sum(axis=1)
    for band, chance in ((1, 0.1), (3, 0.5)):
        each_meeting = sum(1 - (1 - chance) ** (left * part) for part in (1, 1, 0.5))
        assert_mean(infected[:, band], 2000 * -math.expm1(-6 / 4000 * each_meeting))


def test_the_final_size_equation():
    """Kermack and McKendrick: z = 1 − exp(−R0 z), with R0 = 4 meetings × 0.1 × 5 days."""
    results = run(crowd(20_000, 4), days=300, replicates=60, index_cases=[{"count": 20}])
    share = optimize.brentq(lambda z: 1 - z - 0.999 * math.exp(-2 * z), 0.1, 1)
    assert_mean(results.outcomes()["infections"] / 20_000, share)


def test_r0_is_solved_through_pools():
    results = run(crowd(200_000, 4), {"transmission": {"r0": 2}}, days=1)
    assert -np.expm1(-24 * results.solution[0]) == pytest.approx(0.1, rel=0.02)
