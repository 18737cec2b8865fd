from pathlib import Path

import click

import engine
from simid.cli import options


@click.command()
@click.argument("script", type=options.PATH)
@options.out
@click.option("--crs", metavar="CRS", help="The sites' coordinate system, such as EPSG:29193.")
def convert(script: Path, out: Path, crs: str | None) -> None:
    """Turn an EpiGrass script (.epg) into scenario.yaml, with its population beside it."""
    from engine.files.output import whole_folder
    from engine.population.population import FILES
    from engine.schema.yaml_text import dump_yaml

    converted = engine.read_epigrass(script, crs=crs)
    with whole_folder(out, {*FILES, "scenario.yaml"}.__contains__) as folder:
        converted.population.save(folder)
        values = converted.scenario.replace(population=".").to_short_dict()
        (folder / "scenario.yaml").write_text(dump_yaml(values), encoding="utf-8")
    for note in (*converted.population.notes, *converted.notes):
        click.echo(f"Note: {note}")
    for other in converted.batch:
        click.echo(f"Note: its batch holds {other.name}. Convert that too.")
    click.echo(f"The scenario is {out / 'scenario.yaml'}")
