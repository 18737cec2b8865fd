"""Commands that start a server or change its database."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

import engine
from engine.errors import InputError
from simid.cli import options

if TYPE_CHECKING:
    from accounts.models import User

_port = click.option(
    "--port", type=click.IntRange(0, 65535), default=8000, metavar="N", show_default=True
)
_host = click.option(
    "--host",
    default="127.0.0.1",
    metavar="ADDRESS",
    help="This computer's address on a network that you trust, to let others in.",
)


@click.command()
@_host
@_port
@options.data
@options.workers
def serve(host: str, port: int, data: Path | None, workers: int) -> None:
    """Start the web server, the workers and the queue, by default for this computer only."""
    _serve(host, port, data, workers, with_demo=False)


@click.command()
@_host
@_port
@options.data
@options.workers
def demo(host: str, port: int, data: Path | None, workers: int) -> None:
    """Serve, with a synthetic region, two users and sample simulations."""
    _serve(host, port, data, workers, with_demo=True)


@click.command()
@click.argument("username", metavar="USER")
@options.data
def token(username: str, data: Path | None) -> None:
    """Print a new API token for a user."""
    _open(data, create=False)
    from accounts.models import Token
    from accounts.users import find_user

    click.echo(Token.issue(_active(find_user(username)), "From the command line"))


@click.group()
def user() -> None:
    """Manage the server's users."""


@user.command("add")
@click.argument("username", metavar="NAME")
@click.option("--role", type=click.Choice(["manager", "participant"]), required=True)
@click.option("--email", default="", metavar="ADDRESS", help="For resetting their password.")
@options.data
def add_user(username: str, role: str, email: str, data: Path | None) -> None:
    """Add a user and print their generated password."""
    _open(data, create=True)
    from accounts import users

    click.echo(users.add_user(username, role, email)[1])


@user.command("list")
@options.data
def list_users(data: Path | None) -> None:
    """Show each user's role and last sign-in."""
    _open(data, create=False)
    from django.utils.timezone import localtime

    from accounts import users

    everyone = list(users.everyone())
    width = max((len(each.username) for each in everyone), default=0)
    for each in everyone:
        state = "active" if each.is_active else "deactivated"
        last = f"{localtime(each.last_login):%Y-%m-%d %H:%M %Z}" if each.last_login else "never"
        click.echo(f"{each.username:<{width}}  {each.role:<11}  {state:<11}  last sign-in: {last}")


@user.command("reset")
@click.argument("username", metavar="NAME")
@options.data
def reset_user(username: str, data: Path | None) -> None:
    """Print a new generated password. The user's sessions and tokens end."""
    _open(data, create=False)
    from accounts import users

    password = users.new_password()
    users.reset_password(_active(users.find_user(username)), password)
    click.echo(password)


@user.command("deactivate")
@click.argument("username", metavar="NAME")
@options.data
def deactivate_user(username: str, data: Path | None) -> None:
    """Stop a user from signing in, and end their sessions and tokens."""
    _open(data, create=False)
    from accounts import users

    users.deactivate(users.find_user(username))
    click.echo(f"{username} is deactivated.")


@user.command("reactivate")
@click.argument("username", metavar="NAME")
@options.data
def reactivate_user(username: str, data: Path | None) -> None:
    """Let a deactivated user sign in again."""
    _open(data, create=False)
    from accounts import users

    users.reactivate(users.find_user(username))
    click.echo(f"{username} can sign in again.")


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


def _active(found: "User") -> "User":
    if not found.is_active:
        raise InputError(f"{found} is deactivated. First run: simid user reactivate {found}")
    return found


def _open(data: Path | None, *, create: bool) -> None:
    from simid.installation import open_installation

    open_installation(data, create=create)


def _serve(host: str, port: int, data: Path | None, workers: int, *, with_demo: bool) -> None:
    from simid.embedded import processes, server

    try:
        server.serve(host, port, data, workers, with_demo=with_demo)
    except processes.ServiceError as error:
        raise click.ClickException(f"{error} Its messages are above.") from None


COMMANDS = (demo, serve, token, user, region)
