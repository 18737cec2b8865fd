"""A guest came in by a code and has no account. All that is not listed here is closed to them."""

from http import HTTPStatus
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.deprecation import MiddlewareMixin

# Under the first two, each view asks whether the user is a member. The rest are open to anybody.
OPEN_PATHS = (
    *("/exercises/", "/api/v1/exercises/"),
    *("/join/", "/sign-in/", "/sign-out/", "/register/", "/forgot-password/", "/reset-password/"),
)
REFUSAL = "You joined by a code, which opens that exercise alone. Sign in to do anything else."


class GuestMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        path = request.path_info
        if path.startswith(OPEN_PATHS) or not getattr(request.user, "is_guest", False):
            return None
        if path == "/":
            return redirect("exercises")
        if path.startswith("/api/"):
            return JsonResponse({"detail": REFUSAL}, status=HTTPStatus.FORBIDDEN)
        raise PermissionDenied(REFUSAL)
