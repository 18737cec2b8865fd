from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.authentication import user_of
from simulations import access
from simulations.models import Status

PAGE_SIZE = 50


def home(request: HttpRequest) -> HttpResponse:
    visible = access.permitted(user_of(request))
    archived = "archived" in request.GET
    listed = (visible.filter if archived else visible.exclude)(status=Status.ARCHIVED)
    page = Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page"))
    is_live = any(simulation.status == Status.RUNNING for simulation in page)
    return render(
        request, "frontend/home.html", {"page": page, "archived": archived, "is_live": is_live}
    )
