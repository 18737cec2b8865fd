from django.apps import AppConfig


class MapsConfig(AppConfig):
    name = "maps"

    def ready(self) -> None:
        from jobs.work import KINDS
        from maps.building import JOB_KIND, BuildWork

        KINDS[JOB_KIND] = BuildWork()
