"""Coming in by a code: as oneself, or with no account as a guest."""

from datetime import timedelta

from django.contrib.auth import login
from django.db.models import F
from django.http import HttpRequest
from django.utils import timezone

from accounts.models import User, digest_of, new_secret
from engine.errors import InputError, Problem
from engine.schema.values import Text
from exercises import log, people
from exercises.codes import WrongCodeError
from exercises.models import Exercise, JoinCode, Member

LONGEST_NAME, MOST_MEMBERS = 60, 500
_REPEATS_WITHIN = timedelta(seconds=30)


def join(request: HttpRequest, code: JoinCode, name: str = "", once: str = "") -> Member:
    """A member stays in their role and team. Calls with one `once` and name make one guest."""
    user = request.user if isinstance(request.user, User) else None
    name = _known_as(user) if user else _checked(name)
    with log.locked(exercise := code.team.exercise, tells_all=False):
        if not JoinCode.objects.filter(pk=code.pk, code=code.code).exists():
            raise WrongCodeError("This code has just been revoked. Ask for a new one.")
        joiner = user or _guest(exercise, f"{once} {code.code} {name}" if once else new_secret())
        if (member := exercise.members.filter(user=joiner).first()) is None:
            if exercise.members.count() >= MOST_MEMBERS:
                raise InputError(f"This exercise is full: it has {MOST_MEMBERS} people.")
            member = people.add(exercise, joiner, name, code.role, code.team)
            exercise.teams.filter(pk=code.team_id).update(tick=F("tick") + 1)
    if user is None:
        login(request, joiner)
    return member


def _known_as(user: User) -> str:
    earlier = user.memberships.first() if user.is_guest else None
    return earlier.name if earlier else user.username


def _checked(name: str) -> str:
    try:
        return Text(LONGEST_NAME).parse(" ".join(name.split()))
    except ValueError:
        message = f"Enter your name, in at most {LONGEST_NAME} ordinary characters."
        raise InputError(Problem("name", message)) from None


def _guest(exercise: Exercise, key: str) -> User:
    """The second click of a double click carries no session yet, so it is known by its key."""
    username = f"guest:{digest_of(key)}"  # no account's name can have a colon
    lately = exercise.members.filter(joined__gt=timezone.now() - _REPEATS_WITHIN)
    if repeated := lately.filter(user__username=username).first():
        return repeated.user
    if User.objects.filter(username=username).exists():
        username = f"guest:{new_secret()}"
    guest = User(username=username, is_guest=True)
    guest.set_unusable_password()
    guest.save()
    return guest
