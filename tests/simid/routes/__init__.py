"""Who may use each route. Pages are asked by GET and POST, and the API by every method.

A method that is not listed is refused.
"""

OWNER = {"owner"}
EDITORS = OWNER | {"collaborator"}
VIEWERS = EDITORS | {"guest"}
MANAGERS = EDITORS | {"colleague"}  # who is not invited
USERS = MANAGERS | VIEWERS | {"outsider"}
ANYBODY = USERS | {"stranger"}


def routes(names, **methods):
    """Methods may be joined by `_`."""
    allowed = {method: who for joined, who in methods.items() for method in joined.split("_")}
    return dict.fromkeys(names.split(), allowed)
