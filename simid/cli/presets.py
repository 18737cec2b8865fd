import click


@click.command()
@click.argument("name", required=False)
def presets(name: str | None) -> None:
    """List the named diseases, or show one's figures and their sources."""
    from engine.errors import InputError, suggestion
    from engine.scenario.presets import PRESETS

    if name is None:
        for key, preset in PRESETS.items():
            click.echo(f"{key:<20}{preset.title}")
    elif name not in PRESETS:
        raise InputError(f"There is no preset '{name}'. {suggestion(name, PRESETS)}")
    else:
        click.echo(PRESETS[name].title)
        for key, value, source in PRESETS[name].figures:
            click.echo(f"\n{key}: {value}\n    {source}")
