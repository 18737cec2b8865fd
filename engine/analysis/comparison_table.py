"""A comparison's table, worded once for pages, documents and the command line."""

from dataclasses import dataclass
from typing import Any

from engine.analysis.estimates import negated
from engine.analysis.figures import FIGURES, MONEY
from engine.analysis.phrases import amount, interval, percent

_AVERTED = ("infections", "admissions", "deaths")
_CHANGED = ("peak_ward", "peak_intensive_care", *MONEY)


@dataclass(frozen=True)
class Cell:
    figure: str = ""
    interval: str = ""
    remark: str = ""


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[Cell]  # one for each plan
    is_difference: bool = False  # from the baseline, whose own cell is then empty


def table(summary: dict[str, Any]) -> list[Row]:
    """An outcome that is 0 in every plan is left out."""
    plans, money, rows = summary["plans"], f", {summary['currency']}", []
    shown = [
        name
        for name in (*_AVERTED, *_CHANGED)
        if name == "infections" or any(plan["outcomes"][name]["mean"] for plan in plans)
    ]
    for name in shown:
        figures = [plan["outcomes"][name] for plan in plans]
        title = FIGURES[name] + money * (name in MONEY)
        rows.append(Row(title, [Cell(amount(each["mean"])) for each in figures]))
        if name != "response_cost":
            title = FIGURES[name] + (" averted" if name in _AVERTED else ", change")
            cells = [_difference(each, name in _AVERTED) for each in figures[1:]]
            rows.append(Row(title, [Cell(), *cells], is_difference=True))
    for name, noun in (("infections", "infection"), ("deaths", "death")):
        if name in shown:
            cells = [_price(plan["cost_per_averted"][name]) for plan in plans[1:]]
            rows.append(Row(f"Cost per {noun} averted{money}", [Cell(), *cells]))
    return rows


def _difference(figures: dict[str, Any], as_averted: bool) -> Cell:
    difference = negated(figures["difference"]) if as_averted else figures["difference"]
    if figures["share_same"] == 1:
        remark = "the same in every replicate"
    else:
        remark = f"lower in {percent(figures['share_lower'])} of replicates"
    signed = not as_averted
    return Cell(
        amount(difference["mean"], signed=signed), interval(difference, signed=signed), remark
    )


def _price(ratio: dict[str, Any]) -> Cell:
    if ratio["verdict"] == "costs":
        return Cell(amount(ratio["mean"]), interval(ratio))
    return Cell(ratio["words"])
