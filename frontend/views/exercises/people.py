"""The People page, and its codes as a poster."""

from contextlib import suppress
from typing import Any

import segno
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from accounts import mail
from accounts.authentication import user_of
from engine.errors import InputError
from exercises import access, codes, people
from exercises.access import Right
from exercises.models import Exercise, JoinCode, Role
from frontend.forms.accounts import blaming
from frontend.forms.exercises.people import InvitationForm, seat_key, seats_in
from frontend.views.exercises.context import about

_ONLY_THIS_COMPUTER = ("localhost", "127.0.0.1", "[::1]")
_SEAT_IS_GONE = "That team is no longer there. Choose again."


def show(request: HttpRequest, pk: int) -> HttpResponse:
    member = access.member_for(user_of(request), Right.FACILITATE, pk)
    exercise = member.exercise
    form = InvitationForm(exercise, request.POST if request.method == "POST" else None)
    if form.is_valid():
        with blaming(form):
            invited, seat = form.cleaned_data["users"], form.cleaned_data["seat"]
            people.invite(request, member, invited, seat)
            messages.success(request, f"Invited {', '.join(map(str, invited))}.")
            return redirect("exercise-people", pk)
    context = {
        "form": form,
        "members": [
            {"is_owner": each.user_id == exercise.owner_id, "member": each}
            | {"seat": seat_key(each.role, each.team.number if each.team else None)}
            for each in people.members_of(exercise)
        ],
        "sends_mail": mail.is_set_up(),
        "is_local": split_domain_port(request.get_host())[0] in _ONLY_THIS_COMPUTER,
    }
    context |= about(member) | _codes_by_team(exercise)
    return render(request, "frontend/exercises/people.html", context)


@require_POST
def change_member(request: HttpRequest, pk: int, member: int) -> HttpResponse:
    user = user_of(request)
    exercise = access.member_for(user, Right.FACILITATE, pk).exercise
    try:
        if "remove" in request.POST:
            with suppress(Http404):  # a second click
                messages.success(request, f"Removed {people.remove(exercise, member)}.")
        elif chosen := seats_in(exercise).get(request.POST.get("seat", "")):
            moved = people.move(exercise, member, chosen[0])
            messages.success(request, f"{moved} is now: {chosen[1]}.")
        else:
            messages.error(request, _SEAT_IS_GONE)
    except InputError as error:
        messages.error(request, error.problems[0].message)
    if exercise.members.filter(user=user, role=Role.FACILITATOR).exists():
        return redirect("exercise-people", pk)
    return redirect("exercises")


@require_POST
def change_codes(request: HttpRequest, pk: int) -> HttpResponse:
    exercise = access.member_for(user_of(request), Right.FACILITATE, pk).exercise
    key = request.POST.get("renew") or request.POST.get("revoke")
    seat, label = seats_in(exercise).get(key or "", (None, ""))
    if key is None:
        codes.make_missing(exercise)
    elif seat is None or seat.role not in codes.ROLES:
        messages.error(request, _SEAT_IS_GONE)
    elif "renew" in request.POST:
        messages.success(request, f"{label}: the code is {codes.renew(exercise, seat).written}.")
    else:
        codes.revoke(exercise, seat)
        messages.success(request, f"{label}: the code is revoked. Those who have joined stay.")
    return redirect("exercise-people", pk)


@require_GET
@never_cache
def poster(request: HttpRequest, pk: int) -> HttpResponse:
    """One code, given its `seat`, or else those of every team's players."""
    member = access.member_for(user_of(request), Right.FACILITATE, pk)
    asked = request.GET.get("seat")
    shown = [
        {"code": each, "picture": _picture(codes.link_to(request, each))}
        for each in codes.codes_of(member.exercise)
        if (_key_of(each) == asked if asked else each.role == Role.PLAYER)
    ]
    context = {"codes": shown, "address": request.build_absolute_uri(reverse("join-exercise"))}
    return render(request, "frontend/exercises/poster.html", about(member) | context)


def _codes_by_team(exercise: Exercise) -> dict[str, Any]:
    made = {_key_of(each): each for each in codes.codes_of(exercise)}
    teams = {
        team: [
            {"seat": (key := seat_key(role, team.number)), "role": role, "code": made.get(key)}
            for role in codes.ROLES
        ]
        for team in exercise.teams.all()
    }
    return {"teams": teams.items(), "has_codes": bool(made)}


def _key_of(code: JoinCode) -> str:
    return seat_key(code.role, code.team.number)


def _picture(link: str) -> str:
    return segno.make(link, error="m", micro=False).svg_inline(omitsize=True, light="#fff")
