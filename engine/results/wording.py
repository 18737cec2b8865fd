"""A summary's findings as plain sentences, for the command line and for pages."""

from collections.abc import Callable
from typing import Any

from engine.scenario.scenario import Scenario

_BEDS = {"ward": "Ward", "intensive_care": "Intensive-care"}


def day_name(scenario: Scenario, day: float) -> str:
    date = scenario.date_of(round(day))
    return f"{date.day} {date:%b %Y}" if date else f"day {day:.0f}"


def with_range(figures: dict[str, float], style: Callable[[float], str]) -> str:
    """The median, and the range that holds 95% of replicates."""
    median, low, high = (style(figures[key]) for key in ("median", "low", "high"))
    return median if low == high else f"{median} ({low} to {high})"


def share_of_replicates(share: float) -> str:
    """Never rounded to all or none."""
    if share in (0, 1):
        return "every replicate" if share else "no replicate"
    return f"{min(max(share, 0.01), 0.99):.0%} of replicates"


def findings(summary: dict[str, Any], scenario: Scenario) -> list[str]:
    """All but the totals: dying out, beds, measures that did not start, and the fit to a target."""
    share = summary["share_died_out"]
    sentences = [f"The outbreak dies out early in {share_of_replicates(share)}."] if share else []
    if share := summary["share_still_going"]:
        sentences.append(f"It is not over on the last day in {share_of_replicates(share)}.")
    for kind, beds in summary["beds"].items():
        capacity = f"{beds['capacity']:,} free{', assumed' if beds['is_assumed'] else ''}"
        sentence = f"{_BEDS[kind]} beds ({capacity}) "
        if beds["share_run_out"]:
            when = with_range(beds["first_day"], lambda day: day_name(scenario, day))
            sentence += f"run out in {share_of_replicates(beds['share_run_out'])}, on {when}."
        else:
            sentence += "never run out."
        sentences.append(sentence)
    for measure in summary["measures"]:
        if (share := measure["share_fired"]) < 1:
            what = f"started in only {share_of_replicates(share)}" if share else "never started"
            sentences.append(f"Measure {measure['measure']} ({measure['kind']}) {what}.")
    for row in summary["attack_rate_fit"]:
        ages = "" if row["ages"] == "all" else f" at ages {row['ages']}"
        target = f"{row['target']:.1%}{' with no measures' if scenario.measures else ''}"
        sentences.append(
            f"The attack rate{ages} is {row['achieved']:.1%}, for a target of {target}."
        )
    return sentences
