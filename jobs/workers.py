"""How much the workers can do at once."""

from celery import current_app
from django.core.cache import cache
from kombu.exceptions import OperationalError

_WAIT_SECONDS = 0.5
_KEY, _KEEP_SECONDS = "worker-processes", 60


def processes() -> int:
    """Those of every worker that answers promptly, but for the exercises' own. At least 1."""
    if not (count := cache.get(_KEY)) and (count := _count()):
        cache.set(_KEY, count, _KEEP_SECONDS)
    return count or 1


def _count() -> int:
    try:
        with current_app.connection_for_write() as queue:
            queue.ensure_connection(max_retries=0)  # asking would wait for it without end
            answers = current_app.control.inspect(timeout=_WAIT_SECONDS, connection=queue).stats()
    except OperationalError:
        return 0
    batch = (each for name, each in (answers or {}).items() if "-live@" not in name)
    return sum(each["pool"].get("max-concurrency", 1) for each in batch)
