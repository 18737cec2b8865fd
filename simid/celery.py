"""The Celery app. Start a worker with `celery -A simid.celery worker`."""

import contextlib
import os
from typing import Any

from celery import Celery, bootsteps
from django.conf import settings
from kombu.exceptions import OperationalError

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "simid.settings")

app = Celery("simid")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks(["jobs"])
app.set_default()  # for every thread of the web server


class Recovery(bootsteps.StartStopStep):
    """Every worker looks for lost steps now and then, so there is no scheduler to keep alive."""

    requires = ("celery.worker.components:Timer",)

    def start(self, parent: Any) -> None:
        seconds = settings.JOB_LEASE_SECONDS / 2

        def look() -> None:
            with contextlib.suppress(OperationalError):
                app.send_task("jobs.requeue_lost_steps", retry=False, queue="live")

        parent.timer.call_repeatedly(seconds, look)


app.steps["worker"].add(Recovery)
