from frontend.urls import comparisons, exercises, regions, results, simulations, studies, workspace

urlpatterns = [
    *workspace.urlpatterns,
    *regions.urlpatterns,
    *simulations.urlpatterns,
    *results.urlpatterns,
    *comparisons.urlpatterns,
    *studies.urlpatterns,
    *exercises.urlpatterns,
]
