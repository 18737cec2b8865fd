ROUTES = {}


def arguments(users, finalized):
    """Makes what the routes are about. Returns the values of their parameters, given a name."""
    return lambda name: {}
