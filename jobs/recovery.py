"""Queueing again the steps whose worker or message was lost."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from jobs import control
from jobs.models import Queue, Step


def requeue_lost_steps() -> None:
    now = timezone.now()
    lease = timedelta(seconds=settings.JOB_LEASE_SECONDS)
    unfinished = Step.objects.filter(is_done=False)
    lost = unfinished.filter(leased_until__lt=now)
    # While some worker is busy, an unclaimed step may only be waiting its turn. No live one waits
    # behind a batch.
    busy = unfinished.filter(leased_until__gte=now)
    if not busy.exists():
        lost |= unfinished.filter(leased_until=None)
    elif not busy.filter(job__queue=Queue.LIVE).exists():
        lost |= unfinished.filter(leased_until=None, job__queue=Queue.LIVE)
    steps = list(lost.filter(sent__lt=now - lease).select_related("job").order_by("pk"))
    for step in steps:
        Step.objects.filter(pk=step.pk).update(sent=now)
    control.send(steps)
