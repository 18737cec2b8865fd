from rest_framework import viewsets


class ComparisonViewSet(viewsets.ViewSet):
    pass
