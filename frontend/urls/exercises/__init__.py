from frontend.urls.exercises import debrief, people, playing, preparing

urlpatterns = [
    *preparing.urlpatterns,
    *people.urlpatterns,
    *playing.urlpatterns,
    *debrief.urlpatterns,
]
