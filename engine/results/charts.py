"""Results as pictures."""

import math
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from engine.population.population import Population
from engine.results import findings
from engine.results.results import Results
from engine.results.spread import spread
from engine.results.wording import caption

INK, _MUTED, _ACCENT, _NO_DATA = "#1c2b33", "#5b6b75", "#0f6674", "#c9ced2"
_LIMIT = "#a8261c"
_CURVES = {
    "infectious": "People infectious",
    "new_infections": "New infections a day",
    "ward": "Ward beds needed",
    "intensive_care": "Intensive-care beds needed",
}


def draw_curves(results: Results, path: Path) -> None:
    scenario = results.scenario
    shown = [name for n, name in enumerate(_CURVES) if n < 2 or results.daily(name).any()]
    beds = findings.beds(results.tallies, scenario, results.population)
    heights = [2.4] * len(shown)
    if scenario.measures:
        heights.append(min(0.2 + 0.2 * len(scenario.measures), 2.4))
    figure = Figure(figsize=(9, 1.7 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    for axes, series in zip(panels, shown, strict=False):
        _draw_curve(axes, spread(results.daily(series)), _CURVES[series])
        if series in beds:
            _draw_capacity(axes, beds[series])
    if scenario.measures:
        _draw_measures(panels[-1], results)
    panels[0].legend(frameon=False)
    start = scenario.start_date
    panels[-1].set_xlabel(f"Day (day 1 is {start.day} {start:%B %Y})" if start else "Day")
    _save(figure, results, path)


def _draw_capacity(axes: Axes, beds: dict[str, Any]) -> None:
    label = f"{beds['capacity']:,} free{', assumed' if beds['is_assumed'] else ''}"
    line = axes.axhline(beds["capacity"], color=_LIMIT, linestyle="--", linewidth=1, label=label)
    axes.set_ylim(top=max(axes.get_ylim()[1], 1.1 * beds["capacity"]))
    axes.legend(handles=[line], frameon=False)


def _draw_measures(axes: Axes, results: Results) -> None:
    measures = findings.measures(results.tallies, results.scenario)
    axes.imshow(
        [each["share_in_force"] for each in measures],
        LinearSegmentedColormap.from_list("", ["white", _MUTED]),
        vmin=0,
        vmax=1,
        aspect="auto",
        interpolation="nearest",
    )
    rows = range(0, len(measures), math.ceil(len(measures) / 12))
    axes.set_yticks(rows, [f"{row + 1}. {measures[row]['kind']}" for row in rows])
    title = "Measures in force, darker for more replicates"
    axes.set_title(title, loc="left", color=INK, fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_curve(axes: Axes, curve: dict[str, Any], title: str) -> None:
    days = np.arange(len(curve["median"]))
    axes.plot(days, curve["median"], color=_ACCENT, linewidth=2, label="Median")
    for low, high, label, alpha in (
        ("lower_quartile", "upper_quartile", "50% of replicates", 0.3),
        ("low", "high", "95% of replicates", 0.14),
    ):
        axes.fill_between(
            days, curve[low], curve[high], color=_ACCENT, alpha=alpha, lw=0, label=label
        )
    axes.set_title(title, loc="left", color=INK, fontsize=11)
    axes.set(xlim=(0, days[-1]), ylim=(0, max(1, 1.05 * max(curve["high"]))))
    axes.yaxis.set(
        major_locator=MaxNLocator(5, integer=True), major_formatter=StrMethodFormatter("{x:,.0f}")
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6eaec")
    axes.set_axisbelow(True)


def draw_map(results: Results, path: Path) -> None:
    people = np.ma.masked_equal(results.population.people_by_area, 0)
    attack_rate = results.by_area("new_infections").sum(axis=1) / people
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    areas = add_areas(axes, results.population)
    areas.set(array=attack_rate, cmap=colormaps["YlOrRd"].with_extremes(bad=_NO_DATA))
    areas.set(clim=(0, attack_rate.max() or 1))
    label = f"Residents infected by day {results.scenario.days}, mean of replicates"
    if np.ma.is_masked(people):
        label += " (grey: no residents)"
    figure.colorbar(areas, ax=axes, shrink=0.6, format=PercentFormatter(1), label=label)
    _save(figure, results, path)


def add_areas(axes: Axes, population: Population) -> PathCollection:
    shapes = shapely.orient_polygons(shapely.from_wkb(population.area_shapes()))
    outlines = [_outline(shape) for shape in shapes]
    areas = PathCollection(outlines, edgecolors="white", linewidths=0.2, transform=axes.transData)
    axes.add_collection(areas)
    west, south, east, north = shapely.total_bounds(shapes)
    aspect = 1 / math.cos(math.radians((south + north) / 2))
    axes.set(xlim=(west, east), ylim=(south, north), aspect=aspect)
    axes.set_axis_off()
    return areas


def _outline(shape: Any) -> Outline:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))


@contextmanager
def captioned(figure: Figure, results: Results) -> Iterator[None]:
    """Adds the scenario's name and the caveat. Draw the figure within this."""
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    name = textwrap.fill(results.scenario.name, 75)
    figure.suptitle(name, x=0.01, ha="left", color=INK, size=14, parse_math=False)
    figure.supxlabel(caption(results), x=0.01, ha="left", color=_MUTED, size=9)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # letters the font lacks
        yield


def _save(figure: Figure, results: Results, path: Path) -> None:
    with captioned(figure, results):
        figure.savefig(path, dpi=130, metadata={"Software": None})
