"""Whether the database, the queue and a worker are all up."""

from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from simid.celery import app


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _answers(_database), "queue": queue_is_up()}
    parts["worker"] = parts["queue"] and worker_is_up()
    return JsonResponse(parts, status=200 if all(parts.values()) else 503)


def queue_is_up() -> bool:
    return _answers(_queue)


def worker_is_up() -> bool:
    return _answers(lambda: app.control.ping(timeout=2, limit=1))


def _answers(check: Callable[[], object]) -> bool:
    try:
        return bool(check())
    except Exception:  # whatever went wrong, that part is not up
        return False


def _database() -> object:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
        return cursor.fetchone()


def _queue() -> object:
    with app.connection_for_write() as queue:
        return queue.ensure_connection(max_retries=0)
