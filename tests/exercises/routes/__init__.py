"""Who may use each of an exercise's routes, while it is played and at its debrief."""

FACILITATOR = {"owner"}
STAFF = FACILITATOR | {"evaluator"}
PLAYERS = {"north", "visitor"}  # the second came in by a code, and has no account
MEMBERS = STAFF | PLAYERS | {"watcher"}
MANAGERS = FACILITATOR | {"colleague"}  # who is not a member
USERS = MEMBERS | MANAGERS
ACCOUNTS = USERS - {"visitor"}
ANYBODY = USERS | {"stranger"}
NOBODY = set()


def later(in_play, at_the_debrief):
    """In place of one set of people, where it changes."""
    return {"PLAYING": in_play, "DEBRIEF": at_the_debrief}
