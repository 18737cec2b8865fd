"""Every URL, as everybody. A route that is not in `ROUTES` fails here until it is."""

from datetime import timedelta
from itertools import product

import pytest
from django.core.files.base import ContentFile
from django.db import transaction
from django.urls import get_resolver, reverse
from django.utils import timezone
from rest_framework.test import APIClient

from accounts.models import Link, Token, User, digest_of
from data_issues.models import DataIssue
from simulations import lifecycle

OWNER = {"owner"}
EDITORS = OWNER | {"collaborator"}
VIEWERS = EDITORS | {"guest"}
MANAGERS = EDITORS | {"colleague"}  # who is not invited
USERS = MANAGERS | VIEWERS | {"outsider"}
ANYBODY = USERS | {"stranger"}
API_METHODS = "GET POST PUT PATCH DELETE"


def routes(names, **methods):
    """Methods may be joined by `_`."""
    allowed = {method: who for joined, who in methods.items() for method in joined.split("_")}
    return dict.fromkeys(names.split(), allowed)


# Pages are asked by GET and POST, and the API by every method. One that is not listed is refused.
ROUTES = {
    **routes("healthz", GET=ANYBODY),
    **routes("sign-in register forgot-password reset-password", GET_POST=ANYBODY),
    **routes("help about", GET=USERS),
    **routes("home running account data-issues report-issue regions region", GET_POST=USERS),
    **routes("change-password change-email region-progress", GET_POST=USERS),
    **routes("sign-out", POST=USERS),
    **routes("revoke-token", POST=OWNER),
    **routes("users new-user new-region region-files region-delete create", GET_POST=MANAGERS),
    **routes("withdraw-link reset-link reactivate", POST=MANAGERS),
    **routes("deactivate", GET_POST=MANAGERS),
    **routes("resolve-issue reopen-issue region-cancel preview", POST=MANAGERS),
    **routes("simulation progress area-table notes", GET_POST=VIEWERS),
    **routes("edit invite", GET_POST=EDITORS),
    **routes("act copy cancel-running", POST=EDITORS),
    **routes("delete-note", POST=OWNER | {"guest"}),  # who wrote it
    **routes("api:simulation-note", DELETE=OWNER | {"guest"}),
    **routes("api:simulation-notes", GET_POST=VIEWERS),
    **routes("api:simulation-totals api:simulation-download", GET=VIEWERS),
    **routes("delete", GET_POST=OWNER),
    **routes("schema api-docs", GET=ANYBODY),
    **routes("api:api-root api:account-me api:simulation-presets api:region-geography", GET=USERS),
    **routes("api:account-register api:account-forgot api:account-reset", POST=ANYBODY),
    **routes("api:account-email api:account-password", POST=USERS),
    **routes("api:token-list api:data-issue-list", GET_POST=USERS),
    **routes("api:token-detail", DELETE=OWNER),
    **routes("api:data-issue-detail", GET=MANAGERS | {"guest"}),
    **routes("api:data-issue-resolve api:data-issue-reopen", POST=MANAGERS),
    **routes("api:user-list api:user-detail api:region-preview", GET=MANAGERS),
    **routes("api:user-deactivate api:user-reactivate api:user-reset-link", POST=MANAGERS),
    **routes("api:registration-list", GET_POST=MANAGERS),
    **routes("api:registration-detail api:region-remove-file", DELETE=MANAGERS),
    **routes("api:simulation-list api:region-list", GET=USERS, POST=MANAGERS),
    **routes("api:region-detail", GET=USERS, PUT_PATCH_DELETE=MANAGERS),
    **routes("api:region-build api:region-cancel api:region-files", POST=MANAGERS),
    **routes("api:simulation-preview", POST=MANAGERS),
    **routes("api:simulation-detail", GET=VIEWERS, PUT_PATCH=EDITORS, DELETE=OWNER),
    **routes(" ".join(f"api:simulation-{a}" for a in [*lifecycle.ACTIONS, "copy"]), POST=EDITORS),
    **routes("api:simulation-results api:simulation-geography", GET=VIEWERS),
    **routes("api:simulation-areas api:simulation-places", GET=VIEWERS),
}


def patterns(resolver=None, namespace=""):
    for each in (resolver or get_resolver()).url_patterns:
        if hasattr(each, "url_patterns"):
            yield from patterns(each, f"{each.namespace}:" if each.namespace else namespace)
        else:
            yield namespace + str(each.name), each


@pytest.fixture
def arguments(users, finalized, region):
    """The values for a route's parameters, given its name."""
    users["collaborator"] = User.objects.create(username="collaborator", role="manager")
    finalized.collaborators.add(users["collaborator"])
    Token.issue(users["owner"])
    later = {"issuer": users["owner"], "expires": timezone.now() + timedelta(1)}
    link = Link.objects.create(digest=digest_of("new"), role="participant", **later)
    Link.objects.create(digest=digest_of("again"), user=users["guest"], **later)
    upload = region.uploads.create(
        role="schools", name="x.csv", file=ContentFile(b"x", "x.csv"), size=1
    )
    note = finalized.notes.create(author=users["guest"], text="Look here.")
    subjects = {
        "token": Token.objects.get(),
        "issue": DataIssue.objects.create(reporter=users["guest"], text="A school is missing."),
        **dict.fromkeys(["withdraw", "registration"], link),
        **dict.fromkeys(["user", "activate", "reset-link"], User.objects.create(username="third")),
    }

    def values(name):
        subject = next((each for word, each in subjects.items() if word in name), finalized)
        return {
            "pk": [subject.pk],
            "slug": [region.slug],
            "file_id": [upload.pk],
            "secret": ["new" if name == "register" else "again"],
            **dict.fromkeys(["note", "note_id"], (note.pk,)),
            "kind": ["scenario"],
            "action": list(lifecycle.ACTIONS),
        }

    return values


def test_every_route_is_known():
    assert sorted(name for name, _ in patterns()) == sorted(ROUTES)


def test_each_route_lets_in_those_it_should_and_nobody_else(users, arguments):
    wrong, sessions = [], {name: session_of(user) for name, user in users.items()}
    for name, pattern in patterns():
        values = {key: arguments(name)[key] for key in pattern.pattern.regex.groupindex}
        addresses = [
            reverse(name, kwargs=dict(zip(values, each, strict=True)))
            for each in product(*values.values())
        ]
        methods = API_METHODS if addresses[0].startswith("/api/") else "GET POST"
        for address, method, who in product(addresses, methods.split(), sorted(ANYBODY)):
            answer = ask(sessions.get(who, ""), method, address)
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


def ask(session, method, address):
    """Whatever it changes is undone."""
    (client := APIClient()).cookies["sessionid"] = session
    with transaction.atomic():
        answer = client.generic(method, address)
        transaction.set_rollback(True)
    return answer


def is_let_in(answer):
    is_sent_to_sign_in = "/sign-in/?next=" in answer.get("Location", "")
    return not is_sent_to_sign_in and answer.status_code not in (401, 403, 404, 405)
