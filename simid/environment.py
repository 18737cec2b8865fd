"""What settings find on the machine."""

import os
import secrets
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import TypeVar

from cryptography.fernet import Fernet
from filelock import FileLock

from engine.errors import InputError

DEFAULT_DATA_DIR = "simid-data"
Value = TypeVar("Value")


def data_dir() -> Path:
    folder = Path(os.environ.get("SIMID_DATA") or DEFAULT_DATA_DIR).resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def setting(name: str, default: str, parse: Callable[[str], Value], example: str) -> Value:
    try:
        return parse(os.environ.get(name) or default)
    except (ValueError, LookupError):
        raise InputError(f"The setting {name} cannot be read. Write it like {example}.") from None


def private_file(path: Path) -> Path:
    path.touch(mode=0o600)
    return path


def write_private(path: Path, text: str) -> None:
    private_file(path).write_text(text)


def generated_secret(
    path: Path, make: Callable[[], str] = lambda: secrets.token_urlsafe(50)
) -> str:
    with FileLock(path.with_suffix(".lock")):
        if not path.exists() or not path.read_text():
            write_private(path, make())
    return path.read_text()


def field_keys(path: Path) -> list[str]:
    """Those in SIMID_FIELD_KEY, newest first, or else the one in this file."""
    given = os.environ.get("SIMID_FIELD_KEY")
    text = given or generated_secret(path, lambda: Fernet.generate_key().decode())
    keys = [key.strip() for key in text.split(",")]
    try:
        for key in keys:
            Fernet(key)
    except ValueError:
        raise InputError(
            f"{'The setting SIMID_FIELD_KEY' if given else path} is not a key. A key is 32 random "
            "bytes in base64, as from `openssl rand -base64 32`."
        ) from None
    return keys


def bundled_library(package: str, name: str) -> str | None:
    """A C library inside a wheel, so that GeoDjango needs no system package."""
    folder = Path(import_module(package).__path__[0])  # importing loads what the library needs
    for libraries in (folder.with_name(f"{package}.libs"), folder / ".dylibs"):
        for path in libraries.glob(f"lib{name}[-.]*"):
            return str(path)
    return None
