from celery import shared_task

from jobs import recovery, steps

run_step = shared_task(name="jobs.run_step")(steps.run_step)
requeue_lost_steps = shared_task(name="jobs.requeue_lost_steps")(recovery.requeue_lost_steps)
