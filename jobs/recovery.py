"""Queueing again the steps whose worker or message was lost."""

from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from jobs import control
from jobs.models import Step


def requeue_lost_steps() -> None:
    now = timezone.now()
    lease = timedelta(seconds=settings.JOB_LEASE_SECONDS)
    unfinished = Step.objects.filter(is_done=False)
    lost = unfinished.filter(leased_until__lt=now)
    # While some worker is busy, an unclaimed step may only be waiting its turn.
    if not unfinished.filter(leased_until__gte=now).exists():
        lost |= unfinished.filter(leased_until=None)
    step_ids = list(lost.filter(sent__lt=now - lease).order_by("pk").values_list("pk", flat=True))
    for step_id in step_ids:
        Step.objects.filter(pk=step_id).update(sent=now)
    control.send(step_ids)
