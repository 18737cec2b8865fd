"""All the exercises' routes, and the people who ask them."""

from accounts.models import User
from tests.exercises.routes import api, debrief, people, playing, preparing
from tests.simid.routes.asking import Visitors, requests_to

PARTS = (api, preparing, people, playing, debrief)
ROUTES = {name: who for part in PARTS for name, who in part.ROUTES.items()}


def everybody_and_every_request(room):
    exercise = room.exercise
    room.users["visitor"] = guest = User.objects.create(username="visitor", is_guest=True)
    exercise.members.create(user=guest, name="Vi", role="player", team=exercise.teams.first())
    values = {part: {"pk": [room.pk], **part.arguments(room)} for part in PARTS if part.ROUTES}
    own = {name: values[part] for part in PARTS for name in part.ROUTES}
    return Visitors(room.users), list(requests_to(ROUTES, own.get))
