"""Assembly: settings, URLs, the Celery app, the `simid` command and the embedded services."""
