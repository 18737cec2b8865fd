"""A field that is encrypted in the database. The first key encrypts, and any of them decrypts."""

from typing import Any

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.db import models

from engine.errors import InputError


class WrongKeyError(InputError):
    def __init__(self) -> None:
        super().__init__(
            "What is stored cannot be decrypted with this server's key. Ask whoever runs the "
            "server to restore the earlier SIMID_FIELD_KEY, or the data folder's field-key file."
        )


def _cipher() -> MultiFernet:
    return MultiFernet([Fernet(key) for key in settings.FIELD_KEYS])


class EncryptedField(models.BinaryField[bytes, bytes]):
    """Bytes, which cannot be searched. Defer it, so that a wrong key stops only what needs it."""

    def get_prep_value(self, value: Any) -> bytes | None:
        return None if value is None else _cipher().encrypt(bytes(value))

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> bytes | None:
        try:
            return None if value is None else _cipher().decrypt(bytes(value))
        except InvalidToken:
            raise WrongKeyError from None
