from frontend.urls import regions, results, simulations, workspace

urlpatterns = [
    *workspace.urlpatterns,
    *regions.urlpatterns,
    *simulations.urlpatterns,
    *results.urlpatterns,
]
