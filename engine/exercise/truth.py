"""What players were not told about the disease, in a few sentences."""

from collections.abc import Iterator

from engine.scenario.ages import AgeValues, age_table
from engine.scenario.disease import Disease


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
    ill = f"{_share(disease.symptomatic, 1)} of those infected fall ill"
    late = f", {_days(reporting.delay.days)} after symptoms begin" if reporting.delay.days else ""
    yield f"{ill}, and {_share(reporting.detection, 1)} of the ill are reported{late}."
    if disease.hospital:
        yield f"{_share(disease.hospital.admission)} of the ill need a hospital bed."
    yield f"{_share(disease.fatality)} of infections end in death."


def _share(share: AgeValues, of_other_ages: float = 0) -> str:
    ends = _ends(share, of_other_ages, 100)
    return f"{ends}%" + " (by age)" * (" to " in ends)


def _days(days: AgeValues) -> str:
    return "1 day" if (ends := _ends(days)) == "1" else f"{ends} days"


def _ends(values: AgeValues, of_other_ages: float = 0, scale: float = 1) -> str:
    by_year = scale * age_table(values, of_other_ages)[:-1]
    return " to ".join(dict.fromkeys(f"{each:.3g}" for each in (by_year.min(), by_year.max())))
