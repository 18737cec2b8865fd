import json

import numpy as np
import pytest
import shapely

from engine import InputError, build_population
from engine.population.build import networks
from engine.population.build.demo_region import build_demo_population
from engine.population.build.shares import apportion
from engine.population.contacts import edges_from
from tests.samples import EXAMPLES, assert_mean, square, write_areas, write_rows


@pytest.fixture
def build(tmp_path):
    def build(rows, shapes=None, extra=None, **options):
        areas = write_areas(tmp_path / "areas.geojson", rows, shapes, **(extra or {}))
        return build_population(areas, **options)

    return build


def area(code, people=100, **more):
    return {"id": code, "population": people} | more


def area_of_households(population):
    return population.people.area[np.unique(population.people.household, return_index=True)[1]]


def assert_matches_census(population, path):
    rows = [feature["properties"] for feature in json.loads(path.read_text())["features"]]
    assert population.people_by_area.tolist() == [row["population"] for row in rows]
    assert np.bincount(area_of_households(population)).tolist() == [
        row["households"] for row in rows
    ]


def test_people_and_households_are_as_counted(town):
    assert_matches_census(town, EXAMPLES / "areas.geojson")


def test_every_home_has_an_adult_and_stands_in_its_area(town):
    assert np.bincount(town.people.household, town.people.age >= 18).min() >= 1
    shapes = shapely.from_wkb(town.area_shapes())[area_of_households(town)]
    assert shapely.distance(shapes, shapely.points(town.households.location)).max() < 1e-5


def test_the_same_seed_gives_the_same_bytes(build):
    one, again, other = (build([area("A", 500)], seed=seed).hash for seed in (1, 1, 2))
    assert one == again != other


def test_nobody_meets_themselves_or_anyone_twice_in_a_layer(town):
    edges = edges_from(town.contacts)
    assert 2 * len(edges.source) == len(town.contacts.person)
    assert len(np.unique(np.column_stack(edges[:3]), axis=0)) == len(edges.source)


def test_households_are_cliques(town):
    assert [len(networks.cliques(np.array([size]))) for size in (1, 2, 4)] == [0, 1, 6]
    edges, household = edges_from(town.contacts), town.people.household
    at_home, sizes = edges.layer == 0, np.bincount(household)
    assert at_home.sum() == (sizes * (sizes - 1) // 2).sum()
    assert (household[edges.source[at_home]] == household[edges.target[at_home]]).all()


def test_children_attend_one_school_for_their_age(town):
    start, age = town.places.member_start, town.people.age
    pupils = [town.places.members[start[n] : start[n + 1]] for n in range(3)]
    assert [(age[each].min(), age[each].max()) for each in pupils] == [(4, 13), (4, 13), (14, 17)]
    assert sorted(np.concatenate(pupils)) == np.flatnonzero((age >= 4) & (age <= 17)).tolist()
    assert len(pupils[0]) / len(pupils[1]) == pytest.approx(420 / 640, rel=0.15)
    west, east = (
        town.households.location[town.people.household[each], 0].mean() for each in pupils[:2]
    )
    assert west < -79.77 < -79.75 < east


def test_random_networks_keep_their_degrees_and_groups():
    rng = np.random.default_rng(1)
    degrees, group = rng.poisson(10, 2000), np.arange(2000, dtype=np.int32) % 2
    pairs = networks.configuration_model(np.arange(2000), degrees, group, rng)
    assert (group[pairs[:, 0]] == group[pairs[:, 1]]).all()
    assert np.abs(np.bincount(pairs.ravel(), minlength=2000) - degrees).sum() <= 6


def test_polylogarithmic_mean_is_the_papers():
    assert_mean(networks.polylogarithmic(1, 10, 200_000, np.random.default_rng(1)), 4.04)


def test_apportioning():
    assert apportion(100, [1, 1, 1]).tolist() == [34, 33, 33]


def test_ids_stay_text(build):
    assert build([area("01001"), area("1001"), area("NA")]).areas.id.tolist() == [
        "01001",
        "1001",
        "NA",
    ]


def test_contradictory_household_counts_are_mended_and_told(build):
    rows = [area("A", 10, households=20), area("B", 90, households=0), area("C", 0, households=5)]
    population = build([*rows, area("D", 290, households=80)])
    assert np.bincount(area_of_households(population)).tolist() == [10, 30, 0, 80]
    assert "No households were counted in B" in population.notes[0]
    assert "More households than people were counted in A, C" in population.notes[1]


def test_counts_are_joined_by_id(build, tmp_path):
    counts = write_rows(tmp_path / "c.csv", "tract,pop", [("C", 30), ("A", 77), ("B", 20)])
    population = build([{"id": "B"}, {"id": "C"}], counts=counts, id_column="tract")
    assert population.people_by_area.tolist() == [20, 30]
    assert "A (population 77)" in population.notes[0]
    with pytest.raises(
        InputError, match=r"no row for these areas of areas.geojson: D\..*A \(population 77"
    ):
        build([{"id": "B"}, {"id": "C"}, {"id": "D"}], counts=counts, id_column="tract")


def test_projected_coordinates(build):
    metres = [square(1113194.9, 6446275.8, 100)]
    named = {"crs": {"type": "name", "properties": {"name": "EPSG:3857"}}}
    for population in (
        build([area("A")], metres, named),
        build([area("A")], metres, crs="EPSG:3857"),
    ):
        assert shapely.from_wkb(population.area_shapes()[0]).bounds[:2] == pytest.approx((10, 50))
    with pytest.raises(InputError, match=r"not longitude and latitude.*--crs"):
        build([area("A")], metres)


def test_awkward_shapes_load_or_are_named(build):
    two = {"type": "MultiPolygon", "coordinates": [square(x)["coordinates"] for x in (10, 10.02)]}
    high = {"type": "Polygon", "coordinates": [[[*xy, 5] for xy in square(10.1)["coordinates"][0]]]}
    bow_tie = {
        "type": "Polygon",
        "coordinates": [[[11, 50], [12, 51], [12, 50], [11, 51], [11, 50]]],
    }
    population = build([area(code) for code in "ABC"], [two, high, bow_tie])
    assert shapely.area(shapely.from_wkb(population.area_shapes())) == pytest.approx(
        [2e-4, 1e-4, 0.5]
    )
    assert "repaired (features 3)" in population.notes[0]
    with pytest.raises(InputError, match="feature 2: it has no polygon"):
        build([area("A"), area("B")], [two, None])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([area("A"), area("A")], "feature 2, column 'id': 'A' is also in feature 1"),
        ([area("A", -666666666)], "feature 1, column 'population'"),
        ([area("A", 0)], "counts 0 people"),
        ([{"id": "A", "V014": 5}], "no 'population' column. Choose it with --population"),
    ],
)
def test_bad_areas_are_refused(build, rows, message):
    with pytest.raises(InputError, match=message):
        build(rows)


def test_swapped_school_coordinates_are_refused(build, tmp_path):
    schools = write_rows(tmp_path / "s.csv", "name,lat,lon", [("School", 10, 50)])
    with pytest.raises(InputError, match="not swapped"):
        build([area("A")], schools=schools)


def test_peel(public_data):
    folder = public_data / "peel" / "clean"
    peel = build_population(
        folder / "areas.geojson", schools=folder / "schools.csv", hospitals=folder / "hospitals.csv"
    )
    described = peel.describe()
    assert [described[key] for key in ("people", "households", "areas")] == [
        1_451_022,
        450_750,
        282,
    ]
    assert described["places"] == {"hospital": 4, "school": 415}
    assert_matches_census(peel, folder / "areas.geojson")


def test_the_demo_region_resembles_peel_in_2006():
    demo = build_demo_population()
    assert (len(demo), len(demo.areas.id)) == (1_159_405, 1456)
    towns, dwellings = np.unique(demo.areas.group[area_of_households(demo)], return_counts=True)
    assert dict(zip(towns, dwellings, strict=True)) == {
        "Brampton": 125_934,
        "Caledon": 18_214,
        "Mississauga": 214_894,
    }
    places = demo.describe()["places"]
    assert (places["school"], places["hospital"]) == (pytest.approx(400, abs=20), 4)
    shapes = shapely.from_wkb(demo.area_shapes())
    assert shapely.is_valid(shapes).all()
    assert shapely.box(-80.14, 43.48, -79.54, 43.99).contains(whole := shapely.union_all(shapes))
    assert shapely.area(shapes).sum() == pytest.approx(whole.area)
    assert "synthetic" in demo.notes[0]
