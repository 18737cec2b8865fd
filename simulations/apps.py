from django.apps import AppConfig


class SimulationsConfig(AppConfig):
    name = "simulations"

    def ready(self) -> None:
        from jobs.work import KINDS
        from simulations.models import Run
        from simulations.running import RunWork

        KINDS[Run.JOB_KIND] = RunWork()
