import re

from playwright.sync_api import expect

from tests.end_to_end.test_results import map_picture
from tests.samples import scenario_values


def test_a_manager_runs_an_outbreak_watches_it_and_shares_it(sign_in):
    page = sign_in()
    page.get_by_role("link", name="Create new draft").click()
    page.get_by_label("Name").fill("School outbreak")
    page.get_by_label("Epicentre").select_option(label="Synthetic High School")
    page.get_by_label("Observation period").fill("0")
    page.get_by_role("button", name="Run and finalize").click()
    expect(page.get_by_role("alert")).to_be_focused()
    expect(page.get_by_label("Observation period")).to_have_accessible_description(
        re.compile("1 to 3,650")
    )
    page.get_by_label("Observation period").fill("90")
    page.get_by_role("button", name="Run and finalize").click()

    expect(page.get_by_role("button", name="Play")).to_be_enabled()
    expect(page.get_by_text("10 infectious, in Synthetic High School")).to_be_visible()
    slider, legend = page.get_by_role("slider"), page.locator("#legend").inner_text()
    slider.fill("0")
    expect(page.locator("#reading")).to_have_text("10")
    at_the_start, cursor = map_picture(page), page.locator(".cursor").get_attribute("transform")
    slider.fill("35")
    assert map_picture(page) != at_the_start
    assert page.locator(".cursor").get_attribute("transform") != cursor
    assert page.locator("#legend").inner_text() == legend
    expect(page).to_have_url(re.compile("day=35"))

    page.get_by_role("link", name="Invite").click()
    page.get_by_label("participant").check()
    page.get_by_role("button", name="Save").click()
    guest = sign_in("participant", viewport={"width": 390, "height": 800})
    guest.get_by_role("link", name="School outbreak").click()
    expect(guest.get_by_role("button", name="Play")).to_be_enabled()
    assert guest.evaluate("document.documentElement.scrollWidth") == 390


def test_progress_is_live_and_a_run_can_be_cancelled(sign_in, server):
    page = sign_in()
    disease = {"transmission": {"rate_per_hour": 0.02}}
    page.goto(
        "/" + server.run(scenario_values(disease, population="town", days=90, replicates=25_000))
    )
    expect(page.get_by_text(re.compile(r"[1-9][\d,]* of 25,000 replicates"))).to_be_visible()
    page.get_by_role("button", name="Cancel run").click()
    expect(page.get_by_role("button", name="Run and finalize")).to_be_visible()


def test_a_failed_run_shows_its_reason_on_the_draft(sign_in, server):
    page = sign_in()
    page.goto("/" + server.run(scenario_values({"transmission": {"r0": 80}}, population="town")))
    expect(page.get_by_role("alert")).to_contain_text("An R0 of 80 cannot be reached")
    expect(page.get_by_label("Value")).to_have_value("80")
