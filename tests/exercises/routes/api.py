from tests.exercises.routes import FACILITATOR, MANAGERS, MEMBERS, PLAYERS, STAFF, USERS, later
from tests.simid.routes import routes


def api(names, **methods):
    return routes(" ".join(f"api:exercise-{name}" for name in names.split()), **methods)


ROUTES = {
    **api("list", GET=USERS, POST=MANAGERS),
    **api("shipped", GET=MANAGERS),
    **api("detail", GET=MEMBERS, PUT_DELETE=FACILITATOR),
    **api("export", GET=FACILITATOR),
    **api("copy retry start advance halt rewind debrief release skip", POST=FACILITATOR),
    **api("stamp situation areas geography", GET=MEMBERS),
    **api("decisions", POST=FACILITATOR | PLAYERS),
    **api("injects", GET=later(STAFF, MEMBERS), POST=FACILITATOR),
    **api("log", GET=later(STAFF, MEMBERS)),
    **api("truth infections", GET=later(FACILITATOR, MEMBERS)),
}


def arguments(room):
    return {"inject": [4]}
