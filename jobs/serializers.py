from rest_framework import serializers

from jobs.models import Job


class ProgressSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = ["done", "total"]
