"""A study as a job: rounds of trials on the workers, and then its report."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from engine.analysis.study import Trial
from jobs import control
from jobs.models import Job
from jobs.work import Part
from studies.models import Study
from studies.questions import Question, prepared


class StudyWork:
    def plan(self, job: Job) -> list[Part]:
        return _parts(prepared(Question.of(job.study)).next_trials([]))

    def do(self, job: Job, arguments: dict[str, Any]) -> bytes:
        return json.dumps(prepared(Question.of(job.study)).run(Trial(**arguments))).encode()

    def finish(
        self, job: Job, parts: list[Part], outputs: Iterator[bytes]
    ) -> Callable[[], None] | list[Part]:
        study = prepared(Question.of(job.study))
        trials = (Trial(**part.arguments) for part in parts)
        done = list(zip(trials, map(json.loads, outputs), strict=True))
        if more := study.next_trials(done):
            return _parts(more)
        report = study.report(done)

        def store() -> None:
            Study.objects.filter(job=job).update(report=report)

        return store

    def abandon(self, job: Job) -> None:
        Study.objects.filter(job=job).update(request_key=None)  # so that it can be asked again


def stop_before_deleting(instance: Study, **_: Any) -> None:
    control.cancel(instance.job)


def _parts(trials: list[Trial]) -> list[Part]:
    return [Part(trial._asdict(), len(trial.replicates)) for trial in trials]
