from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.exceptions import PermissionDenied
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from portal.accounts.models import User
from portal.records import assigning
from portal.records.api.base import CohortView, RecordingView, RestrictedView
from portal.records.models import Assignment, Cohort, Recording
from portal.rest import validated


class AssigneeSerializer(serializers.Serializer[Any]):
    reader = serializers.SlugRelatedField("username", queryset=User.objects.all())


class AssignmentSerializer(AssigneeSerializer):
    recording = serializers.IntegerField(source="recording_id", read_only=True)
    blind_to_readers = serializers.BooleanField(default=False)
    blind_to_detectors = serializers.BooleanField(default=False)
    adjudicates = serializers.BooleanField(default=False)
    assigned_by = serializers.CharField(read_only=True)


class AssignedSerializer(serializers.Serializer[Any]):
    recordings = serializers.IntegerField(help_text="How many were assigned.")


class AssigningView(ListModelMixin, RestrictedView):
    serializer_class = AssignmentSerializer
    queryset = Assignment.objects.none()

    def subject(self) -> tuple[Cohort, QuerySet[Recording]]:
        raise NotImplementedError

    def get_queryset(self) -> QuerySet[Assignment]:
        found = Assignment.objects.filter(recording__in=self.subject()[1])
        return found.select_related("reader", "assigned_by")

    def get(self, request: Request, id: int) -> Response:
        """Who is asked to read, and on what terms."""
        return self.list(request)

    @extend_schema(responses=AssignedSerializer)
    def post(self, request: Request, id: int) -> Response:
        """For admins: assign to a reader, or replace the terms of their assignment."""
        self._need_admin()
        terms = validated(AssignmentSerializer, request.data)
        return Response({"recordings": assigning.assign(*self.subject(), by=self.user, **terms)})

    @extend_schema(parameters=[AssigneeSerializer])
    def delete(self, request: Request, id: int) -> Response:
        """For admins: withdraw a reader's assignment, which ends their blinding."""
        self._need_admin()
        assigning.withdraw(self.subject()[1], **validated(AssigneeSerializer, request.query_params))
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _need_admin(self) -> None:
        if not self.user.is_admin:
            raise PermissionDenied("Only an admin can assign recordings.")


class Assignments(AssigningView, RecordingView):
    def subject(self) -> tuple[Cohort, QuerySet[Recording]]:
        return self.recording.patient.cohort, Recording.objects.filter(pk=self.recording.pk)


class CohortAssignments(AssigningView, CohortView):
    """For all the recordings that the cohort has now."""

    def subject(self) -> tuple[Cohort, QuerySet[Recording]]:
        return self.cohort, Recording.objects.filter(patient__cohort=self.cohort)
