"""Moving the clock as a job: each team's outbreak is run again, as far as the new day.

Nothing is written until all are done, and nothing else may change meanwhile.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

from engine.exercise import situation
from engine.exercise.situation import Series
from engine.scenario.scenario import Scenario
from exercises import injects, log, situations, trials, working
from exercises.models import Branch, Exercise, Kind, Situation, Stage, Team
from jobs.models import Job
from jobs.work import Part
from maps.storage import open_population

ADVANCE = "exercise-advance"
_TRUTH = "truth."  # marks its series while they travel with those that are seen

Outbreaks = dict[Team | None, tuple[Series, Series]]


def is_revealing(exercise: Exercise) -> bool:
    """For the debrief the clock stays, and the outbreaks run on without it."""
    return exercise.going_to is not None and exercise.going_to == exercise.day


class AdvanceWork:
    def plan(self, job: Job) -> list[Part]:
        """Teams that have decided alike share a run."""
        exercise, alike = working.exercise_of(job), dict[str, list[int | None]]()
        entries = log.entries_of(exercise.branch)
        entries += injects.due_by_day(exercise, entries)
        for team in [*exercise.teams.all(), *[None] * is_revealing(exercise)]:
            scenario = log.course_of(exercise, entries, team).scenario()
            alike.setdefault(json.dumps(scenario.to_dict()), []).append(team.pk if team else None)
        return [Part({"scenario": text, "teams": teams}, 0) for text, teams in alike.items()]

    def do(self, job: Job, arguments: dict[str, Any]) -> bytes:
        exercise = working.exercise_of(job)
        scenario = Scenario.from_dict(json.loads(arguments["scenario"]))
        seen, truth = situation.situation(
            scenario,
            open_population(exercise.population.folder),
            exercise.replicate,
            exercise.solution,
            scenario.days if is_revealing(exercise) else exercise.going_to or 0,
        )
        return situation.to_bytes(seen | {_TRUTH + name: values for name, values in truth.items()})

    def finish(self, job: Job, parts: list[Part], outputs: Iterator[bytes]) -> Callable[[], None]:
        exercise = working.exercise_of(job)
        teams, outbreaks = exercise.teams.in_bulk(), Outbreaks()
        for part, output in zip(parts, outputs, strict=True):
            for team in map(teams.get, part.arguments["teams"]):
                outbreaks[team] = _continued(exercise.branch, team, situation.from_bytes(output))
        stored = {team: tuple(map(situation.to_bytes, both)) for team, both in outbreaks.items()}

        def store() -> None:
            with log.locked(exercise):
                branch = exercise.branch or exercise.branches.create(number=1, day=0)
                for team, (seen, truth) in stored.items():
                    fields = {"seen": seen, "truth": truth}
                    Situation.objects.update_or_create(fields, branch=branch, team=team)
                (_reveal if is_revealing(exercise) else _arrive)(exercise, branch, outbreaks)

        return store

    def abandon(self, job: Job) -> None:
        working.end(job)


def _continued(branch: Branch | None, team: Team | None, both: Series) -> tuple[Series, Series]:
    seen = {name: values for name, values in both.items() if not name.startswith(_TRUTH)}
    truth = {name.removeprefix(_TRUTH): both[name] for name in both.keys() - seen.keys()}
    if branch is None:
        return seen, truth
    return (
        situation.continued(situations.so_far(branch, team, "seen"), seen),
        situation.continued(situations.so_far(branch, team, "truth"), truth),
    )


def _arrive(exercise: Exercise, branch: Branch, outbreaks: Outbreaks) -> None:
    entries = log.entries_of(exercise.branch)
    due = injects.due_by_day(exercise, entries)
    branch.day = exercise.going_to or 0
    branch.save()
    for team, (seen, truth) in outbreaks.items():
        due += injects.due_by_threshold(exercise, entries, team, seen, truth)
    for entry in due:
        entry.save()
    branch.entries.add(*due)
    log.add(branch, Kind.ADVANCE)  # last, since a rewind keeps all that comes before it
    exercise.stage, exercise.branch = Stage.PLAYING, branch
    exercise.job = exercise.going_to = None


def _reveal(exercise: Exercise, branch: Branch, _: Outbreaks) -> None:
    log.add(branch, Kind.DEBRIEF)
    exercise.stage = Stage.DEBRIEF
    exercise.job = exercise.going_to = None
    trials.review(exercise)
