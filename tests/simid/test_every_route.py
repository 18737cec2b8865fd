"""Every URL, as everybody. A route that is not in `ROUTES` fails here until it is."""

from http.cookies import SimpleCookie
from itertools import product

import pytest
from django.db import transaction
from django.urls import get_resolver, reverse
from rest_framework.test import APIClient

from accounts.models import User
from simid.celery import app
from tests.simid.routes import ANYBODY, USERS, VIEWERS, comparisons, studies, workspace

AREAS = (workspace, comparisons, studies)
ROUTES = {name: who for area in AREAS for name, who in area.ROUTES.items()}
API_METHODS = "GET POST PUT PATCH DELETE"


def patterns(resolver=None, namespace=""):
    for each in (resolver or get_resolver()).url_patterns:
        if hasattr(each, "url_patterns"):
            yield from patterns(each, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield namespace + str(each.name), each


@pytest.fixture
def arguments(users, finalized):
    """The values for a route's parameters, given its name."""
    users["collaborator"] = User.objects.create(username="collaborator", role="manager")
    finalized.collaborators.add(users["collaborator"])
    values = {area: area.arguments(users, finalized) for area in AREAS}
    return lambda name: next(values[area](name) for area in AREAS if name in area.ROUTES)


def test_every_route_is_known():
    assert sorted(name for name, _ in patterns()) == sorted(ROUTES)


def test_each_route_lets_in_those_it_should_and_nobody_else(users, arguments, monkeypatch):
    monkeypatch.setattr(app.control, "ping", lambda **_: [])  # no worker is there to wait for
    wrong, sessions = [], {name: session_of(user) for name, user in users.items()}
    client = APIClient()  # one for all: each new one loads the middleware again
    for name, pattern in patterns():
        values = {key: arguments(name)[key] for key in pattern.pattern.regex.groupindex}
        addresses = [
            reverse(name, kwargs=dict(zip(values, each, strict=True)))
            for each in product(*values.values())
        ]
        methods = API_METHODS if addresses[0].startswith("/api/") else "GET POST"
        for address, method, who in product(addresses, methods.split(), sorted(ANYBODY)):
            answer = ask(client, sessions.get(who, ""), method, address)
            if is_let_in(answer) != (who in ROUTES[name].get(method, ())):
                wrong.append(f"{method} {address} as {who}: {answer.status_code}")
            # Those who cannot see a simulation are not told that it exists.
            is_hidden = "/simulations/" in address and "pk" in values and who in USERS - VIEWERS
            if is_hidden and answer.status_code not in (404, 405):
                wrong.append(f"{method} {address} is not hidden from {who}")
    assert not wrong, "\n".join(wrong)


def session_of(user):
    (client := APIClient()).force_login(user)
    return client.session.session_key


def ask(client, session, method, address):
    """With no cookie but the session's. Whatever it changes is undone."""
    client.cookies = SimpleCookie({"sessionid": session})
    with transaction.atomic():
        answer = client.generic(method, address)
        transaction.set_rollback(True)
    return answer


def is_let_in(answer):
    is_sent_to_sign_in = "/sign-in/?next=" in answer.get("Location", "")
    return not is_sent_to_sign_in and answer.status_code not in (401, 403, 404, 405)
