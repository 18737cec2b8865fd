"""What players were not told about the disease, in a few sentences."""

from collections.abc import Iterator

from engine.scenario.ages import AgeValues
from engine.scenario.disease import Disease
from engine.scenario.words import percent


def disease_in_words(disease: Disease) -> Iterator[str]:
    if (r0 := disease.transmission.r0) is not None:
        yield f"With nobody immune and no response, an early case infects {r0:.3g} others (R0)."
    course = f"infectious for {_days(disease.infectious.days)}"
    if disease.latent:
        course += f", starting {_days(disease.latent.days)} after they are infected"
    yield f"On average, people are {course}."
    if disease.immune:
        yield f"At the start, {_share(disease.immune)} of people are immune."
    reporting = disease.reporting
    ill = f"{_share(disease.symptomatic)} of those infected fall ill"
    late = f", {_days(reporting.delay.days)} after symptoms begin" if reporting.delay.days else ""
    yield f"{ill}, and {_share(reporting.detection)} of the ill are reported{late}."
    if disease.hospital:
        yield f"{_share(disease.hospital.admission)} of the ill need a hospital bed."
    yield f"{_share(disease.fatality)} of infections end in death."


def _share(share: AgeValues) -> str:
    return (words := percent(share)) + " (by age)" * (" to " in words)


def _days(days: AgeValues) -> str:
    values = sorted(days.values()) if isinstance(days, dict) else [days]
    ends = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (values[0], values[-1])))
    return "1 day" if ends == "1" else f"{ends} days"
