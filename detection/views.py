from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from annotations.toolbar import MENUS
from portal.records.models import Cohort


def teach(request: HttpRequest, id: int) -> HttpResponse:
    cohort = get_object_or_404(Cohort.objects.restrict(request.user), pk=id)
    return render(request, "detection/teach.html", {"cohort": cohort, "menus": MENUS})
