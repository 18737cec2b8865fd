"""The model in plain Python, day by day and contact by contact, written to be read.

It shares no code with the kernel, and takes its luck from an ordinary random stream.
"""

import math
import random
from collections import Counter
from dataclasses import dataclass

STATES = ("susceptible", "exposed", "infectious", "recovered", "dead", "immune")


@dataclass
class Infection:
    onset: float  # hours
    end: float
    fatal: bool


def for_age(value, age, default=None):
    if not isinstance(value, dict):
        return value
    for band, each in value.items():
        first, _, last = band.replace("+", "-999").partition("-")
        if int(first) <= age <= int(last or first):
            return each
    return default


def draw_days(period, age, rng):
    mean, sd = for_age(period["days"], age), for_age(period.get("sd"), age)
    match period["distribution"]:
        case "fixed":
            return mean
        case "normal":
            return max(0, rng.gauss(mean, sd))
        case "exponential":
            return rng.expovariate(1 / mean)
        case "gamma":
            return rng.gammavariate(mean**2 / sd**2, sd**2 / mean)
        case "lognormal":
            sigma = math.sqrt(math.log(1 + sd**2 / mean**2))
            return rng.lognormvariate(math.log(mean) - sigma**2 / 2, sigma)
        case "poisson":
            arrivals, time = 0, rng.expovariate(1)
            while time < mean:
                arrivals, time = arrivals + 1, time + rng.expovariate(1)
            return arrivals


class Reference:
    """Contacts are (other, layer, weight). Index cases are named; day 1 is Monday."""

    def __init__(self, scenario, ages, contacts, seed):
        self.scenario, self.disease = scenario, scenario["disease"]
        self.ages, self.contacts = ages, contacts
        self.rng = random.Random(seed)
        self.infections, self.immune = {}, set()
        self.new_by_day, self.started = [], {}
        self.by_layer = Counter()

    def run(self):
        for group in self.scenario["index_cases"]:
            for person in group["people"]:
                self.infect(int(person), 0, group["state"] == "exposed")
        others = [person for person in range(len(self.ages)) if person not in self.infections]
        self.immune = set(self.rng.sample(others, round(self.disease["immune"] * len(self.ages))))
        self.new_by_day.append(len(self.infections))
        days = [self.census(0)]
        for day in range(1, self.scenario["days"] + 1):
            self.transmit(day, self.measures_in_force(day))
            days.append(self.census(day))
        return days

    def transmit(self, day, measures):
        reached = {}
        for source, infection in self.infections.items():
            infectious_hours = min(infection.end, 24 * day) - max(infection.onset, 24 * (day - 1))
            for target, layer, weight in self.contacts[source] if infectious_hours > 0 else ():
                if target not in self.infections and target not in self.immune:
                    hours = self.hours_together(layer, day, measures) * weight
                    if self.rng.random() < self.chance(
                        source, target, hours * infectious_hours / 24
                    ):
                        reached.setdefault(target, []).append(layer)
        for target, layers in reached.items():
            self.by_layer[self.rng.choice(layers)] += 1
            self.infect(target, 24 * day - 12, exposed=True)
        self.new_by_day.append(len(reached))

    def chance(self, source, target, hours):
        [(form, value)] = self.disease["transmission"].items()
        beta = for_age(value, self.ages[source])
        beta *= for_age(self.disease["infectiousness"], self.ages[source], 1)
        beta *= for_age(self.disease["susceptibility"], self.ages[target], 1)
        if form == "rate_per_hour":
            return 1 - math.exp(-beta * hours)
        return 1 - (1 - min(beta, 1)) ** (hours / 24 if form == "probability_per_day" else hours)

    def hours_together(self, layer, day, measures):
        settings = self.scenario["layers"].get(layer, {})
        if settings.get("weekdays_only") and day % 7 in (6, 0):
            return 0
        hours = settings.get("hours_per_day", 24)
        for measure in measures:
            if layer in measure.get("layers", [layer]):
                hours *= 0 if measure["kind"] == "close" else 1 - measure["by"]
        return hours

    def measures_in_force(self, day):
        in_force = []
        for number, measure in enumerate(self.scenario["measures"]):
            start = measure["start"]
            recent = sum(self.new_by_day[1:][-start.get("within_days", 1) :])
            if (
                day >= start.get("day", math.inf)
                or sum(self.new_by_day) >= start.get("total_infections", math.inf)
                or recent >= start.get("new_infections", math.inf)
            ):
                self.started.setdefault(number, day)
            if day < self.started.get(number, -math.inf) + measure.get("days", 10**6):
                in_force.append(measure)
        return in_force

    def infect(self, person, hour, exposed):
        assert person not in self.infections
        age, latent = self.ages[person], self.disease.get("latent")
        onset = hour
        if exposed:
            onset += max(12, 24 * draw_days(latent, age, self.rng) if latent else 0)
        end = onset + 24 * draw_days(self.disease["infectious"], age, self.rng)
        fatal = self.rng.random() < for_age(self.disease["fatality"], age, 0)
        self.infections[person] = Infection(onset, end, fatal)

    def census(self, day):
        counts = Counter(self.state(person, 24 * day) for person in range(len(self.ages)))
        assert sum(counts[state] for state in STATES) == len(self.ages)
        return counts

    def state(self, person, hour):
        if (infection := self.infections.get(person)) is None:
            return "immune" if person in self.immune else "susceptible"
        if hour < infection.onset:
            return "exposed"
        if hour < infection.end:
            return "infectious"
        return "dead" if infection.fatal else "recovered"
