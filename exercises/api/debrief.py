from exercises.api.base import ExerciseRoutes


class DebriefRoutes(ExerciseRoutes):
    pass
