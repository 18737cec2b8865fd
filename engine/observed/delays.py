"""How long after an infection each thing happens, from a sample of the disease's own courses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.observed.counts import Counted
from engine.scenario.ages import age_table
from engine.scenario.disease import Disease
from engine.scenario.period import NO_TIME, Period

Floats = NDArray[np.float64]
_SAMPLE = 20_000
_SHORTEST_LATENT_DAYS = 0.5  # as in the model


def share_counted(disease: Disease, counted: Counted) -> Floats:
    """By year of age, the share of infections that are ever counted."""
    ill, detected = age_table(disease.symptomatic, 1), age_table(disease.reporting.detection, 1)
    admitted = age_table(disease.hospital.admission if disease.hospital else 0)
    return {
        "cases": ill * (detected + (1 - detected) * admitted),
        "ill": ill,
        "admissions": ill * admitted,
        "deaths": age_table(disease.fatality),
    }[counted]


@dataclass(frozen=True)
class Delays:
    """By days since the day of infection, as things stand at that day's end."""

    counted: Floats  # the chance that somebody who is ever counted is in that day's count
    reported: Floats  # by days since symptoms instead: the share whose report has come
    spreading: Floats  # the share of a case's transmission that falls on that day
    # What a case is worth in index cases, who begin their latent or infectious period afresh.
    as_exposed: Floats
    as_infectious: Floats

    @classmethod
    def of(cls, disease: Disease, counted: Counted, by_onset: bool, ages: Floats) -> "Delays":
        """`ages` weighs each year of age among the infected."""
        courses = _Courses(disease, ages)
        ends = np.arange(int(np.quantile(courses.last_event, 0.999)) + 2)[:, None] + 0.5
        so_far = (courses.event(counted, by_onset) <= ends).mean(axis=1)
        if counted == "ill":
            chance = so_far - (courses.well <= ends).mean(axis=1)
        else:
            chance = np.diff(so_far, prepend=0)
        latent, length = courses.latent, courses.infectious
        spent = np.clip(ends - latent, 0, length).mean(axis=1) / length.mean()
        as_exposed = np.maximum(latent - ends, 0).mean(axis=1) / latent.mean()
        return cls(
            counted=chance,
            reported=(courses.report_delay <= ends).mean(axis=1),
            spreading=np.diff(spent, prepend=0),
            as_exposed=as_exposed,
            as_infectious=np.maximum(1 - spent - as_exposed, 0),
        )

    @property
    def lag(self) -> float:
        """The mean number of days from infection to the count."""
        return _mean_day(self.counted)

    @property
    def generation(self) -> float:
        return _mean_day(self.spreading)


def _mean_day(weights: Floats) -> float:
    return float(np.average(np.arange(len(weights)), weights=weights + 1e-12))


class _Courses:
    """Times are in days from infection. The sample is the same every time."""

    def __init__(self, disease: Disease, ages: Floats) -> None:
        self._random = np.random.default_rng(0)
        self._age = self._random.choice(len(ages), _SAMPLE, p=ages / ages.sum())
        self.latent = np.maximum(self._draw(disease.latent), _SHORTEST_LATENT_DAYS)
        self.infectious = self._draw(disease.infectious)
        self.well = self.latent + self.infectious
        self.symptoms = np.minimum(self.latent + self._draw(disease.presymptomatic), self.well)
        self.report_delay = self._draw(disease.reporting.delay)
        self.admission, self.death = self.symptoms, self.well
        if hospital := disease.hospital:
            self.admission = self.symptoms + self._draw(hospital.delay)
            needs_more = self._random.random(_SAMPLE) < self._at_age(hospital.intensive_care)
            longer = self._draw(hospital.intensive_care_delay)
            longer += self._draw(hospital.intensive_care_stay)
            self.death = self.admission + np.where(needs_more, longer, self._draw(hospital.stay))
        if disease.death == "daily":
            survived = self._random.random(_SAMPLE)
            self.death = self.symptoms + (self.death - self.symptoms) * survived
        self.last_event = np.max([self.well, self.death, self.symptoms + self.report_delay], axis=0)

    def event(self, counted: Counted, by_onset: bool) -> Floats:
        return {
            "cases": self.symptoms + (0 if by_onset else self.report_delay),
            "ill": self.symptoms,
            "admissions": self.admission,
            "deaths": self.death,
        }[counted]

    def _at_age(self, values: float | dict[str, float]) -> Floats:
        return age_table(values)[self._age]

    def _draw(self, period: Period | None) -> Floats:
        period, random = period or NO_TIME, self._random
        mean = self._at_age(period.days)
        ratio = np.maximum(self._at_age(period.sd or 0) / np.maximum(mean, 1e-9), 1e-6)
        match period.distribution:
            case "normal":
                return mean * np.maximum(random.normal(1, ratio), 0)
            case "lognormal":
                variance = np.log1p(ratio**2)
                return mean * random.lognormal(-variance / 2, np.sqrt(variance))
            case "gamma":
                return mean * random.gamma(ratio**-2, ratio**2)
            case "exponential":
                return random.exponential(mean)
            case "poisson":
                return random.poisson(mean).astype(np.float64)
        return mean
