"""Results in plain words."""

from typing import Any, NamedTuple

from django.utils.formats import date_format

from engine.scenario.scenario import Scenario


class Headline(NamedTuple):
    label: str
    figure: str
    range: str
    remark: str = ""


def headlines(scenario: Scenario, summary: dict[str, Any]) -> list[Headline]:
    outcomes = summary["outcomes"]

    def headline(label: str, outcome: str, style: Any, remark: str = "") -> Headline:
        median, low, high = (style(outcomes[outcome][key]) for key in ("median", "low", "high"))
        return Headline(label, median, f"{low} to {high}" if low != high else "", remark)

    def day(number: float) -> str:
        date = scenario.date_of(round(number))
        return (
            date_format(date, "j M Y").replace(" ", "\N{NO-BREAK SPACE}")
            if date
            else f"Day {number:.0f}"
        )

    count = "{:,.0f}".format
    return [
        headline(
            "Infections", "infections", count, f"{outcomes['attack_rate']['median']:.1%} of people"
        ),
        headline("Infectious at the peak", "peak_infectious", count),
        headline("Peak", "peak_day", day),
        headline("Deaths", "deaths", count),
        headline("Fall ill", "ill", count),
        headline("Admissions", "admissions", count),
        headline("Work days lost", "work_days_lost", count),
        headline(f"Cost, {summary['currency']}", "cost", count),
    ]
