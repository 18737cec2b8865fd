from frontend.urls import (
    comparisons,
    exercises,
    observed,
    regions,
    results,
    simulations,
    studies,
    workspace,
)

urlpatterns = [
    *workspace.urlpatterns,
    *regions.urlpatterns,
    *simulations.urlpatterns,
    *observed.urlpatterns,
    *results.urlpatterns,
    *comparisons.urlpatterns,
    *studies.urlpatterns,
    *exercises.urlpatterns,
]
