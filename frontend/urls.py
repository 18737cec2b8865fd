from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path, re_path

from frontend.forms.accounts import SignInForm
from frontend.views import home, parameters, regions, simulation
from simulations.lifecycle import ACTIONS

sign_in = LoginView.as_view(template_name="frontend/sign_in.html", form_class=SignInForm)

urlpatterns = [
    path("", home.home, name="home"),
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("regions/", regions.listing, name="regions"),
    path("add-region/", regions.create, name="new-region"),
    path("regions/<str:slug>/", regions.show, name="region"),
    path("regions/<str:slug>/files/", regions.prepare, name="region-files"),
    path("regions/<str:slug>/progress/", regions.progress, name="region-progress"),
    path("regions/<str:slug>/cancel/", regions.cancel, name="region-cancel"),
    path("regions/<str:slug>/delete/", regions.delete, name="region-delete"),
    path("simulations/new/", parameters.create, name="create"),
    path("simulations/epicentres/", parameters.epicentres, name="epicentres"),
    path("simulations/<int:pk>/", simulation.show, name="simulation"),
    path("simulations/<int:pk>/edit/", parameters.edit, name="edit"),
    path("simulations/<int:pk>/progress/", simulation.progress, name="progress"),
    path("simulations/<int:pk>/invite/", simulation.invite, name="invite"),
    path("simulations/<int:pk>/copy/", simulation.save_as, name="copy"),
    path("simulations/<int:pk>/delete/", simulation.delete, name="delete"),
    re_path(
        rf"^simulations/(?P<pk>[0-9]+)/(?P<action>{'|'.join(ACTIONS)})/$",
        simulation.act,
        name="act",
    ),
]
