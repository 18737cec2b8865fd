from tests.exercises.routes import FACILITATOR, MANAGERS, USERS
from tests.simid.routes import routes

ROUTES = {
    **routes("exercises", GET=USERS),
    **routes("new-exercise", GET_POST=MANAGERS),
    **routes("exercise-script exercise-yaml exercise-outbreaks", GET_POST=FACILITATOR),
    **routes("delete-exercise", GET_POST=FACILITATOR),
    **routes("copy-exercise", POST=FACILITATOR),
}


def arguments(room):
    return {}
