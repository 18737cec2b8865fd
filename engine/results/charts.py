"""Results as pictures."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from engine.results.results import CAVEAT, Results
from engine.results.spread import spread

_INK, _MUTED, _ACCENT, _NO_DATA = "#1c2b33", "#5b6b75", "#0f6674", "#c9ced2"


def draw_curves(results: Results, path: Path) -> None:
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    panels = figure.subplots(2, sharex=True)
    titles = {"infectious": "People infectious", "new_infections": "New infections a day"}
    for axes, (series, title) in zip(panels, titles.items(), strict=True):
        _draw_curve(axes, spread(results.daily(series)), title)
    panels[0].legend(frameon=False)
    start = results.scenario.start_date
    panels[1].set_xlabel(f"Day (day 1 is {start.day} {start:%B %Y})" if start else "Day")
    _save(figure, results, path)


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
    axes.set_title(title, loc="left", color=_INK, fontsize=11)
    axes.set(xlim=(0, days[-1]), ylim=(0, max(1, 1.05 * max(curve["high"]))))
    axes.yaxis.set(
        major_locator=MaxNLocator(5, integer=True), major_formatter=StrMethodFormatter("{x:,.0f}")
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6eaec")
    axes.set_axisbelow(True)


def draw_map(results: Results, path: Path) -> None:
    shapes = shapely.orient_polygons(shapely.from_wkb(results.population.area_shapes()))
    people = np.ma.masked_equal(results.population.people_by_area, 0)
    attack_rate = results.by_area("new_infections").sum(axis=1) / people
    areas = PathCollection(
        [_outline(shape) for shape in shapes], edgecolors="white", linewidths=0.2
    )
    figure = Figure(figsize=(8, 8), layout="constrained")
    axes = figure.subplots()
    areas.set(array=attack_rate, cmap=colormaps["YlOrRd"].with_extremes(bad=_NO_DATA))
    areas.set(clim=(0, attack_rate.max() or 1), transform=axes.transData)
    axes.add_collection(areas)
    west, south, east, north = shapely.total_bounds(shapes)
    aspect = 1 / math.cos(math.radians((south + north) / 2))
    axes.set(xlim=(west, east), ylim=(south, north), aspect=aspect)
    axes.set_axis_off()
    label = f"Residents infected by day {results.scenario.days}, mean of replicates"
    if np.ma.is_masked(people):
        label += " (grey: no residents)"
    figure.colorbar(areas, ax=axes, shrink=0.6, format=PercentFormatter(1), label=label)
    _save(figure, results, path)


def _outline(shape: Any) -> Outline:
    rings = shapely.get_rings(shapely.get_parts(shape))
    return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))


def _save(figure: Figure, results: Results, path: Path) -> None:
    figure.suptitle(results.scenario.name, x=0.01, ha="left", color=_INK, size=14, parse_math=False)
    note = f"{results.scenario.replicates:,} replicates. {CAVEAT}"
    figure.supxlabel(note, x=0.01, ha="left", color=_MUTED, size=9)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # letters the font lacks
        figure.savefig(path, dpi=130, metadata={"Software": None})
