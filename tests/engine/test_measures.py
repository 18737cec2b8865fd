import numpy as np
import pytest

from engine import InputError
from tests.samples import network, run

CERTAIN = {"transmission": {"probability_per_day": 1}}


def outbreak_with(new_infections):
    """A network on which a certain disease infects exactly this many people on each day."""
    edges = []
    for day, count in enumerate(new_infections, 1):
        # The layer is closed until its day comes.
        edges += [("0", f"{day}.{n}", f"day{day}") for n in range(count)]
    layers = sorted({layer for *_, layer in edges} - {"day1"})
    gates = [{"kind": "close", "layers": [layer], "days": int(layer[3:]) - 1} for layer in layers]
    return network(edges, edge_header="source,target,layer"), gates


@pytest.mark.parametrize(
    ("start", "new_infections", "first_day"),
    [  # The examples of Ramírez-Ramírez et al. (2013), section 3.2.
        ({"day": 3}, [1], 3),
        ({"total_infections": 8}, [2, 4, 0, 2], 5),
        ({"new_infections": 5, "within_days": 2}, [2, 1, 0, 2, 3, 1], 6),
        ({"total_infections": 1}, [1], 1),
        ({"total_infections": 99}, [1], 0),
    ],
)
def test_triggers(start, new_infections, first_day):
    population, gates = outbreak_with(new_infections)
    measures = [{"kind": "reduce", "by": 0, "start": start}, *gates]
    disease = CERTAIN | {"infectious": {"days": 10}}
    results = run(population, disease, index_cases=[{"people": ["0"]}], measures=measures)
    assert (
        results.daily("new_infections")[0, 1 : len(new_infections) + 1].tolist() == new_infections
    )
    assert results.tallies.start_days[0, 0] == first_day


def test_a_closure_holds_on_exactly_its_days(town):
    measure = {"kind": "close", "start": {"day": 10}, "days": 3}
    results = run(town, {"transmission": {"rate_per_hour": 0.03}}, measures=[measure])
    assert (results.daily("new_infections")[0, 9:14] > 0).tolist() == [
        True,
        False,
        False,
        False,
        True,
    ]


def test_a_closure_covers_only_its_layers(town):
    measures = [{"kind": "close", "layers": ["school"]}]
    results = run(town, {"transmission": {"rate_per_hour": 0.03}}, measures=measures)
    used = {town.layers[layer].name for layer in results.tallies.line_list["layer"] if layer >= 0}
    assert "school" not in used
    assert {"household", "work", "neighbourhood"} <= used


def test_the_order_of_measures_changes_nothing(town):
    measures = [
        {"kind": "reduce", "by": 0.4, "start": {"day": 10}, "days": 20},
        {"kind": "reduce", "by": 0.6, "start": {"day": 20}, "days": 20},
    ]
    disease = {"transmission": {"rate_per_hour": 0.02}}
    one, other = (run(town, disease, days=60, measures=each) for each in (measures, measures[::-1]))
    np.testing.assert_equal(one.tallies.line_list, other.tallies.line_list)


def test_an_unknown_layer_is_refused(town):
    with pytest.raises(InputError, match=r"measures\[1\].layers: .* mean 'school'"):
        run(town, measures=[{"kind": "close", "layers": ["schools"]}])
