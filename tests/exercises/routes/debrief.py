from tests.exercises.routes import FACILITATOR, MEMBERS, NOBODY, STAFF, later
from tests.simid.routes import routes

AUTHOR = {"evaluator"}
READERS, EDITORS = later(NOBODY, MEMBERS), later(NOBODY, STAFF)

ROUTES = {
    **routes("exercise-notes", GET_POST=STAFF),
    **routes("exercise-note", GET_POST=AUTHOR),
    **routes("delete-exercise-note", POST=AUTHOR),
    **routes("api:exercise-notes", GET=later(STAFF, MEMBERS), POST=STAFF),
    **routes("api:exercise-note", PUT_DELETE=AUTHOR),
    **routes("exercise-debrief exercise-review-progress exercise-report", GET_POST=READERS),
    **routes("exercise-feedback exercise-gathered-feedback", GET_POST=READERS),
    **routes("retry-exercise-review", POST=later(NOBODY, FACILITATOR)),
    **routes("api:exercise-hindsight api:exercise-report", GET=READERS),
    **routes("api:exercise-report-download", GET=READERS),
    **routes("api:exercise-feedback", GET_PUT=READERS),
    **routes("exercise-report-overview exercise-report-objective", GET_POST=EDITORS),
    **routes("new-exercise-report-row exercise-report-row", GET_POST=EDITORS),
    **routes("delete-exercise-report-row api:exercise-report-plan", POST=EDITORS),
    **routes("api:exercise-report-overview api:exercise-report-objective", PUT=EDITORS),
    **routes("api:exercise-report-row", PUT_DELETE=EDITORS),
}


def arguments(room):
    exercise, author = room.exercise, room.users["evaluator"]
    note = exercise.observations.create(user=author, author="evaluator", text="A secret strength.")
    row = exercise.actions.create(issue="A secret issue.")
    return {"note": [note.pk], "row": [row.pk], "objective": [1], "kind": ["docx"]}
