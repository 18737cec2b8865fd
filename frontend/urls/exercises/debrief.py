from django.urls import path

from frontend.views.exercises import debrief, notes, report

_ONE = "exercises/<int:pk>"

urlpatterns = [
    path(f"{_ONE}/notes/", notes.page, name="exercise-notes"),
    path(f"{_ONE}/notes/<int:note>/", notes.change, name="exercise-note"),
    path(f"{_ONE}/notes/<int:note>/delete/", notes.delete, name="delete-exercise-note"),
    path(f"{_ONE}/debrief/", debrief.page, name="exercise-debrief"),
    path(f"{_ONE}/debrief/progress/", debrief.progress, name="exercise-review-progress"),
    path(f"{_ONE}/debrief/retry/", debrief.retry, name="retry-exercise-review"),
    path(f"{_ONE}/debrief/feedback/", debrief.give_feedback, name="exercise-feedback"),
    path(
        f"{_ONE}/debrief/feedback/all/",
        debrief.gathered_feedback,
        name="exercise-gathered-feedback",
    ),
    path(f"{_ONE}/report/", report.page, name="exercise-report"),
    path(f"{_ONE}/report/overview/", report.overview, name="exercise-report-overview"),
    path(
        f"{_ONE}/report/objectives/<int:objective>/",
        report.objective,
        name="exercise-report-objective",
    ),
    path(f"{_ONE}/report/plan/new/", report.new_row, name="new-exercise-report-row"),
    path(f"{_ONE}/report/plan/<int:row>/", report.row, name="exercise-report-row"),
    path(
        f"{_ONE}/report/plan/<int:row>/delete/",
        report.delete_row,
        name="delete-exercise-report-row",
    ),
]
