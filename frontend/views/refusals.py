from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.contrib import messages
from django.http import HttpRequest

from jobs.control import BusyError, QueueDownError


@contextmanager
def telling_refusals(request: HttpRequest) -> Iterator[None]:
    # A queue that is down is already told, as the reason why the job failed.
    with suppress(QueueDownError):
        try:
            yield
        except BusyError as error:
            messages.error(request, str(error))
