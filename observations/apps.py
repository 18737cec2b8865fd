from django.apps import AppConfig


class ObservationsConfig(AppConfig):
    name = "observations"

    def ready(self) -> None:
        from observations.store import copy
        from simulations.lifecycle import copied

        copied.connect(copy)
