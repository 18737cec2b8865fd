"""Adding and finding users."""

import secrets

from django.core.exceptions import ValidationError

from accounts.models import User
from engine.errors import InputError, suggestion


def add_user(username: str, role: str) -> tuple[User, str]:
    """A new user and their generated password."""
    user, password = User(username=username, role=role), new_password()
    user.set_password(password)
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(f"'{username}' cannot be added. {' '.join(error.messages)}") from None
    user.save()
    return user, password


def new_password() -> str:
    """About 79 bits, in groups that can be read out and typed."""
    letters = "abcdefghjkmnpqrstuvwxyz23456789"
    return "-".join("".join(secrets.choice(letters) for _ in range(4)) for _ in range(4))


def find_user(username: str) -> User:
    try:
        return User.objects.get(username=username)
    except User.DoesNotExist:
        hint = suggestion(username, User.objects.values_list("username", flat=True))
        raise InputError(f"There is no user '{username}'. {hint}") from None
