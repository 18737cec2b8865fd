from django.urls import path

from frontend.views.exercises import joining, people

urlpatterns = [
    path("exercises/<int:pk>/people/", people.show, name="exercise-people"),
    path("exercises/<int:pk>/people/<int:member>/", people.change_member, name="exercise-member"),
    path("exercises/<int:pk>/people/codes/", people.change_codes, name="exercise-codes"),
    path("exercises/<int:pk>/people/poster/", people.poster, name="exercise-poster"),
    path("join/", joining.enter_code, name="join-exercise"),
    path("join/<str:code>/", joining.join, name="join-exercise-by"),
]
