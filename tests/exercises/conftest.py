import pytest

from tests.exercises.playing import Room


@pytest.fixture
def prepared(users, region, queue):
    return Room(users, queue)


@pytest.fixture
def room(prepared):
    """At its first module, on day 7."""
    return prepared.start()
