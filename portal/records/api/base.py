from functools import cached_property
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request

from portal.accounts.models import User
from portal.accounts.requests import user_of
from portal.records.blinding import Sight, sight_of
from portal.records.models import Cohort, Recording


class RestrictedView(GenericAPIView[Any]):
    """Finds what the route is about before anything else, so an outsider learns nothing from it."""

    filter_backends: Any = ()
    user: User

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.user = user_of(request)
        self.find()

    def get_object(self) -> None:
        """The framework asks this of a route with PUT, for OPTIONS. `find` has done it."""

    def find(self) -> None:
        """Look up the route's object through `restrict`, or raise Http404."""


class RecordingView(RestrictedView):
    """The base of every route under /recordings/{id}/."""

    recording: Recording

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """A correction or an erasure may remove the store between reading its name and using it."""
        try:
            return super().dispatch(request, *args, **kwargs)
        except FileNotFoundError:
            if request.method != "GET":
                raise
        return super().dispatch(request, *args, **kwargs)

    def find(self) -> None:
        # Without the patient: most routes need none, and each page turn would pay for the join.
        recordings = Recording.objects.restrict(self.user)
        self.recording = get_object_or_404(recordings, pk=self.kwargs["id"])

    @cached_property
    def sight(self) -> Sight:
        return sight_of(self.user, self.recording)

    def get_serializer_context(self) -> dict[str, Any]:
        # The schema is made from views that have no recording.
        sight = {"sight": self.sight} if hasattr(self, "recording") else {}
        return {**super().get_serializer_context(), **sight}


class CohortView(RestrictedView):
    """The base of every route under /cohorts/{id}/."""

    cohort: Cohort

    def find(self) -> None:
        self.cohort = get_object_or_404(Cohort.objects.restrict(self.user), pk=self.kwargs["id"])
