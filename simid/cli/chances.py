from itertools import repeat
from pathlib import Path

import click

import engine
from simid.cli import options

_FILE, _MOST_ROWS = "chances.csv", 20_000_000


@click.command()
@click.argument("scenario_file", type=options.PATH, metavar="SCENARIO")
@options.out
@click.option(
    "--person", "people", multiple=True, metavar="ID", help="Only these. May be repeated."
)
def chances(scenario_file: Path, out: Path, people: tuple[str, ...]) -> None:
    """Write each person's chance of each state on each day, by the probabilistic model."""
    from engine.files.output import csv_rows, inert, whole_folder
    from engine.scenario.lookup import person_numbers
    from engine.simulation import population_of

    scenario = engine.Scenario.read(scenario_file)
    population = population_of(scenario)
    chosen = person_numbers(population, people, "--person") if people else slice(None)
    ids = list(map(inert, people or population.person_ids()))
    if len(ids) * scenario.days > _MOST_ROWS:
        raise engine.InputError(f"That is over {_MOST_ROWS:,} rows. Choose people with --person.")
    days = engine.daily_chances(scenario, population)
    headings = ["day", "person", "susceptible", "exposed", "infectious", "recovered", "immune"]
    with whole_folder(out, _FILE.__eq__) as folder, csv_rows(folder / _FILE, headings) as append:
        for day, states in enumerate(days):
            columns = (states[name][chosen].round(6).tolist() for name in headings[2:])
            append(zip(repeat(day), ids, *columns))
    click.echo(f"The chances are in {out / _FILE}")
