import pytest

from engine import Scenario
from simulations import lifecycle
from simulations.models import Simulation

EVERYTHING = {
    "name": 'Bogotá, "plan B"',
    "population": "town",
    "start_date": "2027-03-13",
    "days": 44,
    "replicates": 3,
    "seed": 0,
    "disease": {
        "transmission": {"probability_per_hour": {"0-17": 0.0123, "18+": 1e-05}},
        "latent": {"distribution": "gamma", "days": {"0-4": 1.125, "5+": 2}, "sd": 0.5},
        "infectious": {"distribution": "poisson", "days": 4},
        "susceptibility": {"65+": 1.5},
        "immune_count": 100,
        "fatality": {"0-64": 0.0007, "65+": 0.07},
    },
    "layers": {"school": {"hours_per_day": 0, "weekdays_only": False}},
    "index_cases": [{"count": 2, "area": "001", "state": "exposed"}, {"people": ["17"]}],
    "measures": [{"kind": "reduce", "by": 0.4, "start": {"new_infections": 5, "within_days": 2}}],
}


def submit(pages, address, **changes):
    form = pages.get(address).context["form"]
    shown = {field.name: field.value() or "" for field in form}
    return pages.post(address, shown | {"action": "save"} | changes)


@pytest.mark.parametrize(
    "index_cases",
    [
        EVERYTHING["index_cases"],
        [],
        [{"people": ["3"]}],
        [{"count": 0, "place": "Synthetic High School"}],
    ],
)
def test_saving_an_untouched_form_loses_nothing(pages, draft, index_cases):
    values = EVERYTHING | {"index_cases": index_cases}
    lifecycle.save(draft, values)
    assert submit(pages, f"/simulations/{draft.pk}/edit/").status_code == 302
    assert Simulation.objects.get().scenario == Scenario.from_dict(values).to_dict()


def test_what_is_typed_reaches_the_scenario(pages, region):
    typed = {"immune": "0-17: 12,5; 18+: 30%", "fatality": "0.1", "latent_days": "", "seed": "0"}
    submit(pages, "/simulations/new/", epicentre="place:02", index_count="3", **typed)
    scenario = Simulation.objects.get().scenario
    assert scenario["disease"]["immune"] == {"0-17": 0.125, "18+": 0.3}
    assert (scenario["disease"]["fatality"], scenario["seed"]) == (0.001, 0)
    assert "latent" not in scenario["disease"]
    assert scenario["index_cases"] == [{"count": 3, "place": "02", "state": "infectious"}]


@pytest.mark.parametrize(
    ("field", "typed", "message"),
    [
        ("days", "soon", "Enter a whole number of days from 1 to 3,650."),
        ("days", "", "This is required"),
        ("transmission", "", "Enter a number"),
        ("transmission", "-1", "Enter a number from 0 to 100."),
        ("infectious_days", "", "This is required"),
        ("latent_sd", "1", "sets its own spread"),
        ("immune", "101", "Enter a percentage from 0 to 100."),
        ("immune", "0-4: 1, 0-4: 2", "given twice"),
        ("index_count", "9001", "Ask for fewer"),
        ("index_count", "", "Enter a number"),
        ("epicentre", "place:99", "There is no place '99'"),
        ("region", "atlantis", "Name one of this server's regions"),
        ("advanced", "measures: [{kind: reduce, by: 2}]", "measures[1].by: Enter a share"),
        ("advanced", "days: 5", "has a field of its own"),
        ("advanced", "disease: 5", "has a field of its own"),
        ("advanced", "a: [", "cannot be read"),
    ],
)
def test_an_error_marks_its_field_and_keeps_what_was_typed(pages, region, field, typed, message):
    response = submit(pages, "/simulations/new/", name="Kept", action="run", **{field: typed})
    form = response.context["form"]
    assert list(form.errors) == [field]
    assert message in form.errors[field][0]
    assert (form[field].value(), form["name"].value()) == (typed, "Kept")
    assert f'href="#id_{field}"' in response.text
    assert not Simulation.objects.exists()


def test_edits_to_a_draft_that_has_since_run_can_be_saved_as_a_copy(pages, draft):
    address = f"/simulations/{draft.pk}/edit/"
    typed = {field.name: field.value() or "" for field in pages.get(address).context["form"]}
    lifecycle.run(draft)
    assert "Choose Save as" in pages.post(address, typed | {"days": "9", "action": "save"}).text
    pages.post(address, typed | {"days": "9", "action": "save-as"})
    stored = {each.name: each.scenario["days"] for each in Simulation.objects.all()}
    assert stored == {"Flu": 30, "Copy of Flu": 9}
