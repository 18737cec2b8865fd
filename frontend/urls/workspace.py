from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from frontend.forms.accounts import SignInForm
from frontend.views import home

sign_in = LoginView.as_view(template_name="frontend/sign_in.html", form_class=SignInForm)

urlpatterns = [
    path("", home.home, name="home"),
    path("sign-in/", sign_in, name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
]
