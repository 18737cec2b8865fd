from frontend.urls import regions, simulations, workspace

urlpatterns = [*workspace.urlpatterns, *regions.urlpatterns, *simulations.urlpatterns]
