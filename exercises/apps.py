from django.apps import AppConfig


class ExercisesConfig(AppConfig):
    name = "exercises"

    def ready(self) -> None:
        from exercises import advancing, trials
        from jobs.work import KINDS

        KINDS[advancing.ADVANCE] = advancing.AdvanceWork()
        KINDS[trials.OUTBREAKS] = trials.OutbreaksWork()
        KINDS[trials.REVIEW] = trials.ReviewWork()
