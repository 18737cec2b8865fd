"""Any of the engine's studies as a job: rounds of trials on the workers, and then its report."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from engine.analysis.study import Study, Trial
from jobs.models import Job
from jobs.work import Part


class StudyWork:
    def study(self, job: Job) -> Study:
        """It is asked for at every step, so keep it cached."""
        raise NotImplementedError

    def store(self, job: Job, report: dict[str, Any]) -> None:
        raise NotImplementedError

    def plan(self, job: Job) -> list[Part]:
        study = self.study(job)
        Job.objects.filter(pk=job.pk).update(total=study.size)
        return _parts(study.next_trials([]))

    def do(self, job: Job, arguments: dict[str, Any]) -> bytes:
        return json.dumps(self.study(job).run(Trial(**arguments))).encode()

    def finish(
        self, job: Job, parts: list[Part], outputs: Iterator[bytes]
    ) -> Callable[[], None] | list[Part]:
        study, trials = self.study(job), (Trial(**part.arguments) for part in parts)
        done = list(zip(trials, map(json.loads, outputs), strict=True))
        return _parts(study.next_trials(done)) or partial(self.store, job, study.report(done))


def _parts(trials: list[Trial]) -> list[Part]:
    return [Part(trial._asdict(), len(trial.replicates)) for trial in trials]
