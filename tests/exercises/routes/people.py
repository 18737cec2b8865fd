from exercises import codes
from tests.exercises.routes import ANYBODY, FACILITATOR
from tests.simid.routes import routes

ROUTES = {
    **routes("exercise-people api:exercise-members api:exercise-codes", GET_POST=FACILITATOR),
    **routes("exercise-member exercise-codes", POST=FACILITATOR),
    **routes("exercise-poster", GET=FACILITATOR),
    **routes("api:exercise-member api:exercise-code", PUT_DELETE=FACILITATOR),
    **routes("join-exercise join-exercise-by", GET_POST=ANYBODY),
    **routes("api:exercise-join", POST=ANYBODY),
}


def arguments(room):
    codes.make_missing(room.exercise)
    code = codes.codes_of(room.exercise).last().written
    return {"member": [room.member("south").pk], "team": [1], "role": ["player"], "code": [code]}
