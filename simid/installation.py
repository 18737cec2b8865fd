"""Opening an installation's database from a command."""

import os
from pathlib import Path

import django
from django.core.management import call_command
from django.db import OperationalError
from filelock import FileLock

from engine.errors import InputError
from simid.environment import DEFAULT_DATA_DIR, data_dir


def open_installation(data: Path | None, *, create: bool) -> None:
    """Set Django up on this data folder, and bring its database up to date."""
    folder = (data or Path(os.environ.get("SIMID_DATA") or DEFAULT_DATA_DIR)).resolve()
    if not (create or os.environ.get("DATABASE_URL") or (folder / "simid.sqlite3").exists()):
        raise InputError(f"There is no SIMID in {folder}. Name the server's folder with --data.")
    os.environ.update(SIMID_DATA=str(folder), DJANGO_SETTINGS_MODULE="simid.settings")
    try:
        data_dir()
    except OSError as error:
        raise InputError(f"{folder} cannot be used: {error.strerror}. Change --data.") from None
    django.setup()
    try:
        with FileLock(folder / "migrate.lock"):
            call_command("migrate", verbosity=0, skip_checks=True)
    except OperationalError as error:
        reason = str(error).splitlines()[0]
        raise InputError(f"The database cannot be opened: {reason}. Check DATABASE_URL.") from None
