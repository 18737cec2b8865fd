import pytest
from playwright.sync_api import expect

from tests.samples import scenario_values

MARKUP = '<img src=x onerror="throw 1"> & co'


def map_picture(page):
    """The map's pixels, once it has been drawn."""
    page.evaluate(
        "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
    )
    return page.locator("#map canvas").evaluate("canvas => canvas.toDataURL()")


def open_results(page, address):
    page.goto(address)
    expect(page.get_by_role("button", name="Play")).to_be_enabled()


@pytest.fixture(scope="module")
def finished(server):
    disease = {"transmission": {"rate_per_hour": 0.02}}
    values = scenario_values(
        disease, population="town", start_date="2027-03-13", days=60, replicates=5
    )
    path = server.run(values | {"name": MARKUP, "index_cases": [{"count": 20, "area": "001"}]})
    assert server.outcome_of(path)["status"] == "FINALIZED"
    return f"/{path}"


def test_play_runs_to_the_last_day_and_the_curve_moves_the_slider(sign_in, finished):
    page = sign_in()
    open_results(page, finished + "?day=55&outcome=infections")
    expect(page.locator("#curve-title")).to_contain_text("Infections so far")
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("slider")).to_have_value("60")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert (
        page.locator("#reading strong").inner_text()
        == page.locator(".headlines strong").first.inner_text()
    )
    page.locator("#curve").click(position={"x": 2, "y": 50})
    expect(page.get_by_role("slider")).to_have_value("0")


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Tongatapu"])
def test_dates_do_not_depend_on_the_time_zone(sign_in, finished, zone):
    page = sign_in(timezone_id=zone)
    open_results(page, finished)
    for day in (1, 2, 3):  # the clocks change on 14 March
        page.get_by_role("slider").fill(str(day))
        expect(page.locator("#today")).to_have_text(f"Day {day} · {12 + day} Mar 2027")


def test_zero_is_not_missing_and_names_stay_text(sign_in, finished):
    page = sign_in()
    open_results(page, finished + "?day=x&outcome=constructor")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    found = page.evaluate(
        """async () => {
          const { areaValues } = await import("/static/frontend/js/outcomes.js");
          const { colourScale } = await import("/static/frontend/js/scale.js");
          const values = areaValues({ sums: [[0, 20], [0, 0]], replicates: 2 }, [100, 0], false);
          const scale = colourScale(values.peaks);
          return {
            rate: values.rates[0][1],
            colours: [values.rates[0][0], 1e-6, values.rates[1][0]].map(scale.colour),
            allZero: colourScale([0, 0]).legend.map((row) => row.label),
          };
        }"""
    )
    assert found["rate"] == 10_000
    assert len(set(found["colours"])) == 3
    assert len(set(found["allZero"])) == 8
    assert "NaN" not in str(found["allZero"])
    expect(page.locator("#legend")).to_contain_text("No data")
