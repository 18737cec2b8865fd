from tests.exercises.routes import MEMBERS, STAFF
from tests.simid.routes import routes

ROUTES = {
    **routes("exercise exercise-play exercise-situation-report", GET=MEMBERS),
    **routes("exercise-projector exercise-geography", GET=MEMBERS),
    **routes("exercise-facilitate", GET=STAFF),
}


def arguments(room):
    return {}
