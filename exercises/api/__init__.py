from exercises.api.debrief import DebriefRoutes
from exercises.api.facilitating import FacilitatingRoutes
from exercises.api.people import PeopleRoutes
from exercises.api.playing import PlayingRoutes
from exercises.api.preparing import PreparingRoutes


class ExerciseViewSet(
    PreparingRoutes, PeopleRoutes, PlayingRoutes, FacilitatingRoutes, DebriefRoutes
):
    """The exercises that you take part in."""
