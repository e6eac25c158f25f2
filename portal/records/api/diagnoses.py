from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from portal.records import diagnosing
from portal.records.api.base import RestrictedView
from portal.records.models import Diagnosis, DiagnosisEntry, Patient
from portal.rest import Refusal, validated


class DiagnosisEntrySerializer(serializers.ModelSerializer[DiagnosisEntry]):
    user = serializers.CharField(source="user.username", allow_null=True, help_text="Or imported.")

    class Meta:
        model = DiagnosisEntry
        fields = ["diagnosis", "user", "created"]


class PatientDiagnosisSerializer(serializers.Serializer[Any]):
    diagnosis = serializers.ChoiceField(Diagnosis.choices, allow_blank=True)
    was = serializers.ChoiceField(
        Diagnosis.choices,
        allow_blank=True,
        required=False,
        write_only=True,
        help_text="What you last saw. If it has changed since, the answer is 409.",
    )
    log = DiagnosisEntrySerializer(source="diagnosis_log", many=True, read_only=True)


class PatientDiagnosis(RestrictedView):
    serializer_class = PatientDiagnosisSerializer

    def find(self) -> None:
        self.patient = get_object_or_404(Patient.objects.restrict(self.user), pk=self.kwargs["id"])
        if self.patient.pk in diagnosing.hidden_from(self.user):
            raise PermissionDenied("You read a recording of this patient blind.")

    def get(self, request: Request, id: int) -> Response:
        """The diagnosis, and who set it when, the latest first."""
        return Response(PatientDiagnosisSerializer(self.patient).data)

    @extend_schema(responses=PatientDiagnosisSerializer)
    def put(self, request: Request, id: int) -> Response:
        """Set or confirm it. An empty one withdraws it."""
        data = validated(PatientDiagnosisSerializer, request.data)
        with transaction.atomic():
            self.patient.refresh_from_db(from_queryset=Patient.objects.select_for_update())
            if data.get("was", self.patient.diagnosis) != self.patient.diagnosis:
                raise Refusal(status.HTTP_409_CONFLICT, "Somebody else has changed it meanwhile.")
            diagnosing.diagnose(self.patient, data["diagnosis"], self.user)
        return self.get(request, id)
