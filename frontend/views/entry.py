"""The pages for somebody who cannot sign in yet."""

from http import HTTPStatus

from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from accounts import links, mail
from frontend.forms.accounts import ForgotPasswordForm, NewPasswordForm, RegisterForm, blaming


@login_not_required
@never_cache
@sensitive_post_parameters()
def register(request: HttpRequest, secret: str) -> HttpResponse:
    try:
        link = links.find(links.registrations(), secret)
    except links.DeadLinkError:
        return _dead_link(request)
    form = RegisterForm(request.POST or None, initial={"email": link.email})
    if form.is_valid():
        with blaming(form):
            given = form.cleaned_data
            user = links.register(secret, given["username"], given["password"], given["email"])
            messages.success(request, f"Your account is ready. Sign in as {user}.")
            return redirect("sign-in")
    return render(request, "frontend/people/register.html", {"form": form, "link": link})


@login_not_required
def forgot_password(request: HttpRequest) -> HttpResponse:
    form = ForgotPasswordForm(request.POST or None)
    if not mail.is_set_up():
        return render(request, "frontend/people/no_mail.html")
    if form.is_valid():
        links.mail_reset(request, **form.cleaned_data)
        messages.success(
            request,
            "If that account has an email address, a link is on its way. "
            "If none comes, ask a Scenario Manager.",
        )
        return redirect("sign-in")
    return render(request, "frontend/people/forgot_password.html", {"form": form})


@login_not_required
@never_cache
@sensitive_post_parameters()
def reset_password(request: HttpRequest, secret: str) -> HttpResponse:
    try:
        link = links.find(links.resets(), secret)
    except links.DeadLinkError:
        return _dead_link(request)
    form = NewPasswordForm(request.POST or None)
    if form.is_valid():
        with blaming(form):
            user = links.reset(secret, form.cleaned_data["password"])
            messages.success(request, f"Your password is changed. Sign in as {user}.")
            return redirect("sign-in")
    return render(request, "frontend/people/reset_password.html", {"form": form, "link": link})


def _dead_link(request: HttpRequest) -> HttpResponse:
    return render(request, "frontend/people/dead_link.html", status=HTTPStatus.NOT_FOUND)
