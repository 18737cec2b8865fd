"""Networks in other people's formats."""

import networkx as nx
import numpy as np
import pytest

from engine import InputError, export_population, import_population, to_networkx
from tests.samples import network, run


@pytest.fixture
def small():
    return network(
        [("a", "b", "home", "h 1", 1), ("a", "b", "work", "w", 2), ("b", "007", "work", "w", 0.5)],
        [("a", 30, "f"), ("b", 5, "m"), ("007", 61, "f"), ("alone", 9, "m")],
        "source,target,layer,place,weight",
        "id,age,sex",
    )


def test_the_papers_files_and_graphml_lose_nothing(small, tmp_path):
    export_population(small, tmp_path, format="paper")
    again = import_population(tmp_path / "edges.txt", people=tmp_path / "indexes.txt")
    assert again.hash == small.hash
    export_population(small, tmp_path, format="graphml")
    assert import_population(tmp_path / "network.graphml").hash == small.hash
    assert import_population(to_networkx(small)).hash == small.hash


def test_epifire_keeps_each_pair_and_the_loners(small, tmp_path):
    export_population(small, tmp_path, format="epifire")
    assert (tmp_path / "epifire.csv").read_text().split() == ["a,b", "b,007", "alone"]
    again = import_population(tmp_path / "epifire.csv", format="epifire")
    assert (len(again), again.describe()["edges"]) == (4, 2)


def test_the_papers_files_without_headers(tmp_path):
    (tmp_path / "edges.txt").write_text("1 2 10\n2 3 11\n")
    (tmp_path / "indexes.txt").write_text("1 1 40 10\n2 2 38 10\n3 1 7 11\n")
    found = import_population(tmp_path / "edges.txt", people=tmp_path / "indexes.txt")
    assert found.people.age.tolist() == [40, 38, 7]
    assert [found.members_of(n).tolist() for n in range(2)] == [[0, 1], [1, 2]]


def test_a_networkx_graph():
    found = import_population(nx.karate_club_graph())
    assert (len(found), found.describe()["edges"]) == (34, 78)


def test_timed_records_become_hours(tmp_path):
    (tmp_path / "log.csv").write_text("time,i,j\n0,a,b\n900,a,b\n900,b,c\n86400,b,a\n")
    found = import_population(tmp_path / "log.csv")
    hours = found.contacts.weight * found.layers[0].hours_per_day
    assert hours.tolist() == [3 * 0.25 / 2, 3 * 0.25 / 2, 0.25 / 2, 0.25 / 2]


def test_memberships_become_cliques_and_are_counted_by_place(tmp_path):
    (tmp_path / "m.csv").write_text("student,course\na,X\nb,X\nc,X\na,Y\nb,Y\nd,Z\n")
    found = import_population(tmp_path / "m.csv")
    assert found.contacts.weight.tolist() == [2, 1, 2, 1, 1, 1]
    certain = {"transmission": {"probability_per_day": 1}}
    by_place = run(found, certain, index_cases=[{"people": ["c"]}]).tallies.by_place
    assert by_place["new_infections"][:, :2].tolist() == [[1, 2], [0, 2]]


def test_two_columns_that_could_be_either_ask_for_the_format(tmp_path):
    (tmp_path / "m.csv").write_text("1,901\n2,901\n")
    with pytest.raises(InputError, match=r"--format epifire.*memberships"):
        import_population(tmp_path / "m.csv")


@pytest.mark.parametrize(
    "content",
    [
        "# Exported: 2020-02-21\n1,2\n2,3\n",
        "# Nodes: 3, edges: 2\n#\n1 2\n2 3\n",
        "# FromNode\tToNode\n1\t2\n2\t3\n",
        "sep=;\n1;2\n2;3\n",
    ],
)
def test_lines_above_a_headerless_list_are_not_people(tmp_path, content):
    (tmp_path / "e.csv").write_text(content)
    graph = to_networkx(import_population(tmp_path / "e.csv"))
    assert (list(graph), list(graph.edges())) == (["1", "2", "3"], [("1", "2"), ("2", "3")])


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        *((cell, "marks a missing value") for cell in ("NA", "NaN", "n/a", "-", "#DIV/0!")),
        *((cell, "is also written '1'") for cell in ("1.0", "1E+00", "\uff11")),
    ],
)
def test_what_only_looks_like_an_id_is_refused(cell, message):
    with pytest.raises(InputError, match=f"row 3, column 'target': .* {message}"):
        network([(1, 2), (3, cell)])


def test_unusual_ids_are_still_people():
    assert len(network([("NA", "Nan"), ("007", 7), ("1.1", "1.10"), ("#1", "1e2")])) == 8


def test_a_total_is_not_a_person():
    couple = network([(1, 2)], [(1, 30), (2, 5), ("Total", 35)])
    assert (len(couple), couple.notes) == (2, ("people.csv: totals were left out (row 4).",))


def test_the_public_networks(public_data):
    folder = public_data / "networks"
    office = import_population(
        folder / "workplace_InVS_tij.dat.zip", people=folder / "workplace_InVS_metadata.txt"
    )
    assert (len(office), office.describe()["edges"], len(office.areas.id)) == (92, 755, 5)
    assert np.sum(office.contacts.weight) == 2 * 9827
    college = import_population(folder / "enrollments.csv", format="memberships")
    assert (len(college), len(college.places.id)) == (1848, 489)
    for name, size in (("91700", (143, 723)), ("100100", (96, 557))):
        ring = import_population(folder / f"epifire_ring_{name}_1.csv")
        assert (len(ring), ring.describe()["edges"]) == size
