"""Plain names for a scenario's keys."""

from engine.scenario.scenario import Scenario
from engine.schema.keys import steps

# By the end of a key. The longest that fits is used.
_NAMES = {
    "transmission.r0": "R0",
    "transmission.attack_rate": "attack rate",
    "transmission.rate_per_hour": "transmission rate per hour",
    "transmission.probability_per_hour": "chance of transmission per hour",
    "transmission.probability_per_day": "chance of transmission per day",
    "latent.days": "latent period in days",
    "infectious.days": "infectious period in days",
    "presymptomatic.days": "days infectious before symptoms",
    "latent.sd": "latent period’s standard deviation",
    "infectious.sd": "infectious period’s standard deviation",
    "hospital.delay.days": "days from symptoms to admission",
    "hospital.stay.days": "days on the ward",
    "intensive_care_delay.days": "days before intensive care",
    "intensive_care_stay.days": "days in intensive care",
    "reporting.delay.days": "days from symptoms to report",
    "tracing.found": "share of contacts traced",
    "costs.dose": "price of a dose",
    "costs.course": "price of a drug course",
    "costs.visit": "price of an outpatient visit",
    "costs.ward_day": "price of a day on a ward",
    "costs.intensive_care_day": "price of a day in intensive care",
    "costs.work_day": "price of a lost work day",
    "costs.school_day": "price of a lost school day",
    "disease.preset": "disease",
    "immune": "share immune at the start",
    "immune_count": "people immune at the start",
    "symptomatic": "share who fall ill",
    "asymptomatic_infectiousness": "infectiousness without symptoms",
    "stay_home": "share of the ill who stay home",
    "fatality": "deaths per infection",
    "hospital.admission": "share of the ill admitted",
    "hospital.intensive_care": "share of patients in intensive care",
    "reporting.detection": "share of the ill reported",
    "start.day": "start day",
    "start.delay_days": "days of delay",
    "start.total_reported": "reported cases that start it",
    "start.total_infections": "infections that start it",
    "start.new_reported": "new reported cases that start it",
    "start.new_infections": "new infections that start it",
    "start.beds_in_use": "beds in use that start it",
    "by": "share of contact cut",
    "adherence": "share who take part",
    "priority": "who comes first",
    "population": "region",
}
_OF_A_MEASURE = {
    "days": "length in days",
    "per_day": "number a day",
    "share": "share vaccinated",
    "delay_days": "days until it acts",
}


def label(key: str, scenario: Scenario | None = None) -> str:
    """Such as `Measure 1 (close): start day`, or `Share immune at the start, ages 0-17`."""
    path, before, after = steps(key), "", ""
    if len(path) > 1 and isinstance(path[-1], str) and path[-1][:1].isdigit():
        after = f", ages {path.pop()}"
    names = _NAMES
    if path[:1] == ["measures"] and len(path) > 1 and isinstance(number := path[1], int):
        measures = scenario.measures if scenario else ()
        kind = f" ({measures[number].kind})" if 0 <= number < len(measures) else ""
        before, path = f"Measure {number + 1}{kind}", path[2:]
        before += ": " * bool(path)
        names = names | _OF_A_MEASURE if len(path) == 1 else names
    words = [str(step + 1) if isinstance(step, int) else step for step in path]
    known = (names.get(".".join(words[first:])) for first in range(len(words)))
    spelt_out = " ".join(words[words[:1] == ["disease"] :]).replace("_", " ")
    text = before + next(filter(None, known), spelt_out) + after
    return text[:1].upper() + text[1:]
