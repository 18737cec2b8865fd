import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import engine
from simid.cli import options
from simid.cli.options import PATH

if TYPE_CHECKING:
    from engine import Population


@click.group()
def population() -> None:
    """Build, import, export and describe populations."""


@population.command()
@click.argument("areas", type=PATH)
@options.out
@click.option("--counts", type=PATH, metavar="TABLE", help="Counts to join to the areas by id.")
@click.option("--schools", type=PATH, metavar="FILE", help="Without it, schools are generated.")
@click.option("--hospitals", type=PATH, metavar="FILE", help="Hospitals' names and locations.")
@click.option("--id", "id_column", metavar="COLUMN", help="The column of area ids.")
@click.option("--population", "population_column", metavar="COLUMN", help="The column of people.")
@click.option(
    "--households", "households_column", metavar="COLUMN", help="The column of households."
)
@click.option("--group", "group_column", metavar="COLUMN", help="Groups areas, as by municipality.")
@click.option("--crs", metavar="CRS", help="The areas' coordinate system, such as EPSG:26917.")
@click.option("--seed", type=click.IntRange(0), default=1, metavar="N", show_default=True)
def build(areas: Path, out: Path, **choices: Any) -> None:
    """Build a synthetic population from census areas (GeoJSON, shapefile or GeoPackage)."""
    _make(lambda: engine.build_population(areas, on_step=_announce, **choices), out)


@population.command()
@options.out
def demo(out: Path) -> None:
    """Generate the synthetic demo region, with 1.16 million people."""
    from engine.population.build.demo_region import build_demo_population

    _make(lambda: build_demo_population(_announce), out)


@population.command("import")
@click.argument("edges", type=PATH)
@options.out
@click.option("--people", type=PATH, metavar="TABLE", help="People's ids, ages, areas and so on.")
@click.option("--layers", type=PATH, metavar="TABLE", help="Without it, each lasts 24 hours a day.")
def import_(edges: Path, out: Path, people: Path | None, layers: Path | None) -> None:
    """Make a population from a table of who meets whom."""
    _make(lambda: engine.import_population(edges, people=people, layers=layers), out)


@population.command()
@click.argument("folder", type=PATH, metavar="DIR")
@options.out
def export(folder: Path, out: Path) -> None:
    """Write a population as people.csv, edges.csv and layers.csv."""
    opened = engine.Population.open(folder)
    _announce("Writing")
    engine.export_population(opened, out)
    click.echo(f"The tables are in {out}")


@population.command()
@click.argument("folder", type=PATH, metavar="DIR")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
def describe(folder: Path, as_json: bool) -> None:
    """Show a population's size, layers and assumptions."""
    description = engine.Population.open(folder).describe()
    click.echo(json.dumps(description, indent=2) if as_json else _in_words(description))


def _announce(step: str) -> None:
    click.echo(f"{step}…", err=True)


def _make(make: Callable[[], "Population"], out: Path) -> None:
    from engine.files.output import check_replaceable
    from engine.population.population import FILES

    check_replaceable(out, FILES.__contains__)
    _announce("Reading")
    made = make()
    made.save(out)
    click.echo(f"{_in_words(made.describe())}\nThe population is in {out}")


def _in_words(description: dict[str, Any]) -> str:
    counts = {name: description[name] for name in ("people", "households", "areas", "edges")}
    counts |= {f"{kind} places": count for kind, count in description["places"].items()}
    lines = [f"{count:>12,}  {name}" for name, count in counts.items()]
    for layer in description["layers"]:
        when = (
            f"{layer['hours_per_day']:g} hours a {'weekday' if layer['weekdays_only'] else 'day'}"
        )
        lines.append(f"{layer['edges']:>12,}  edges in layer {layer['name']}, {when}")
    return "\n".join([*lines, *(f"Note: {note}" for note in description["notes"])])
