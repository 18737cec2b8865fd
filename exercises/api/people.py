from exercises.api.base import ExerciseRoutes


class PeopleRoutes(ExerciseRoutes):
    pass
