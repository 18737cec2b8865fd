"""Adding, finding and deactivating users, and setting their passwords."""

import secrets

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Lower

from accounts.models import Link, User
from engine.errors import InputError, Problem, suggestion


def everyone() -> QuerySet[User]:
    """Who has an account, which guests do not."""
    return User.objects.filter(is_guest=False).order_by("-is_active", Lower("username"))


def find_user(username: str) -> User:
    try:
        return everyone().get(username=username)
    except User.DoesNotExist:
        hint = suggestion(username, everyone().values_list("username", flat=True))
        raise InputError(f"There is no user '{username}'. {hint}") from None


def add_user(username: str, role: str, email: str = "") -> tuple[User, str]:
    """A new user and their generated password."""
    password = new_password()
    try:
        return create_user(username, role, email, password), password
    except InputError as error:
        reasons = " ".join(problem.message for problem in error.problems)
        raise InputError(f"'{username}' cannot be added. {reasons}") from None


def create_user(username: str, role: str, email: str, password: str) -> User:
    user = User(username=User.normalize_username(username), role=role, email=email)
    problems = []
    try:
        user.full_clean(exclude=["password"], validate_unique=False)
    except ValidationError as error:
        problems += [Problem(key, " ".join(texts)) for key, texts in error.message_dict.items()]
    # Ana and ana would be taken for each other in a list of people to invite.
    if User.objects.filter(username__iexact=user.username).exists():
        problems.append(Problem("username", "That username already exists. Choose another."))
    if problems := problems + _weaknesses(password, user):
        raise InputError(*problems)
    user.set_password(password)
    user.save()
    return user


def new_password() -> str:
    """About 79 bits, in groups that can be read out and typed."""
    letters = "abcdefghjkmnpqrstuvwxyz23456789"
    return "-".join("".join(secrets.choice(letters) for _ in range(4)) for _ in range(4))


def change_password(user: User, current_password: str, password: str) -> None:
    _confirm(user, current_password)
    _set_password(user, password)


@transaction.atomic
def reset_password(user: User, password: str) -> None:
    """Tokens end too, since whoever had the old password could have made some."""
    _set_password(user, password)
    user.tokens.all().delete()


@transaction.atomic
def change_email(user: User, current_password: str, email: str) -> None:
    """It takes the password, because whoever reads that mail can reset it."""
    _confirm(user, current_password)
    user.email = email
    user.save(update_fields=["email"])
    user.reset_links.all().delete()


@transaction.atomic
def deactivate(user: User, by: User | None = None) -> None:
    """End their sessions, their tokens, and the links made for them or by them."""
    if user == by:
        raise PermissionDenied("You cannot deactivate yourself. Ask another Scenario Manager.")
    User.objects.filter(pk=user.pk).update(is_active=False, deactivations=F("deactivations") + 1)
    user.tokens.all().delete()
    Link.objects.filter(Q(user=user) | Q(issuer=user)).delete()
    user.refresh_from_db()


def reactivate(user: User) -> None:
    user.is_active = True
    user.save(update_fields=["is_active"])


def _confirm(user: User, password: str) -> None:
    if not user.check_password(password):
        raise InputError(Problem("current_password", "That is not your password. Type it again."))


def _set_password(user: User, password: str) -> None:
    """Django ends the sessions that began with the old one."""
    if problems := _weaknesses(password, user):
        raise InputError(*problems)
    user.set_password(password)
    user.save(update_fields=["password"])
    user.reset_links.all().delete()


def _weaknesses(password: str, user: User) -> list[Problem]:
    try:
        validate_password(password, user)
    except ValidationError as error:
        return [Problem("password", " ".join([*error.messages, "Try a few unrelated words."]))]
    return []
