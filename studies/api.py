from rest_framework import viewsets


class StudyViewSet(viewsets.ViewSet):
    pass
