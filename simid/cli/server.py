"""Commands that start a server or change its database."""

from pathlib import Path

import click

import engine
from simid.cli import options

_port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, metavar="N", show_default=True
)


@click.command()
@_port
@options.data
@options.workers
def serve(port: int, data: Path | None, workers: int) -> None:
    """Start the web server, a worker and the queue, on this machine only."""
    _serve(port, data, workers, with_demo=False)


@click.command()
@_port
@options.data
@options.workers
def demo(port: int, data: Path | None, workers: int) -> None:
    """Serve, with a synthetic region, two users and sample simulations."""
    _serve(port, data, workers, with_demo=True)


@click.command()
@click.argument("username", metavar="USER")
@options.data
def token(username: str, data: Path | None) -> None:
    """Print a new API token for a user."""
    _open(data, create=False)
    from accounts.models import Token
    from accounts.users import find_user

    click.echo(Token.issue(find_user(username)))


@click.group()
def user() -> None:
    """Manage the server's users."""


@user.command("add")
@click.argument("username", metavar="NAME")
@click.option("--role", type=click.Choice(["manager", "participant"]), required=True)
@options.data
def add_user(username: str, role: str, data: Path | None) -> None:
    """Add a user and print their generated password."""
    _open(data, create=True)
    from accounts import users

    click.echo(users.add_user(username, role)[1])


@click.group()
def region() -> None:
    """Manage the server's regions."""


@region.command("add")
@click.argument("folder", type=options.PATH, metavar="POPULATION")
@click.option("--name", help="What users will see.  [default: the folder's name]")
@options.data
def add_region(folder: Path, name: str | None, data: Path | None) -> None:
    """Put a built or imported population on the server."""
    population = engine.Population.open(folder)
    _open(data, create=True)
    from django.conf import settings

    from maps import regions

    added = regions.add_region(name or folder.resolve().name, population)
    click.echo(f"Added {added.name} ({len(population):,} people) to {settings.DATA_DIR}")
    click.echo(f"Scenarios name it as population: {added.slug}")


def _open(data: Path | None, *, create: bool) -> None:
    from simid.installation import open_installation

    open_installation(data, create=create)


def _serve(port: int, data: Path | None, workers: int, *, with_demo: bool) -> None:
    from simid.embedded import processes, server

    try:
        server.serve(port, data, workers, with_demo=with_demo)
    except processes.ServiceError as error:
        raise click.ClickException(f"{error} Its messages are above.") from None


COMMANDS = (demo, serve, token, user, region)
