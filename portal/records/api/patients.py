from functools import cached_property
from typing import Any

from django.db.models import QuerySet
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from portal.eeg.patientlists import AmbiguousDate, read_patient_list
from portal.records import diagnosing, originals, patientlists
from portal.records.api.base import CohortView
from portal.records.filters import PatientFilter
from portal.records.models import Cohort, Patient
from portal.rest import validated


class CohortSerializer(serializers.ModelSerializer[Cohort]):
    class Meta:
        model = Cohort
        fields = ["id", "name", "description"]


class Cohorts(ListAPIView[Cohort]):
    serializer_class = CohortSerializer

    def get_queryset(self) -> QuerySet[Cohort]:
        return Cohort.objects.restrict(self.request.user)


class PatientSerializer(serializers.ModelSerializer[Patient]):
    cohort = serializers.CharField(source="cohort.name")
    diagnosis = serializers.SerializerMethodField(help_text="Null if you read them blind.")

    class Meta:
        model = Patient
        fields = [
            *("id", "cohort", "code", "name", "birth_date", "sex", "notes", "simulated"),
            "diagnosis",
        ]

    @cached_property
    def _hidden(self) -> set[int]:
        return diagnosing.hidden_from(self.context["request"].user)

    def get_diagnosis(self, patient: Patient) -> str | None:
        return None if patient.pk in self._hidden else patient.diagnosis


class Patients(ListAPIView[Patient]):
    serializer_class = PatientSerializer
    filter_backends = [DjangoFilterBackend]
    filterset_class = PatientFilter

    def get_queryset(self) -> QuerySet[Patient]:
        return Patient.objects.restrict(self.request.user).select_related("cohort")


class PatientListSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text="CSV or XLSX.")
    date_order = serializers.ChoiceField(["dmy", "mdy"], default=None)
    apply = serializers.BooleanField(default=False, help_text="Without it, only a preview.")


class ChangeSerializer(serializers.Serializer[Any]):
    field = serializers.CharField()
    old = serializers.CharField()
    new = serializers.CharField()


class PlanSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="patient.code")
    action = serializers.ChoiceField(["add", "update", "keep"])
    changes = ChangeSerializer(many=True)


class PatientListResultSerializer(serializers.Serializer[Any]):
    applied = serializers.BooleanField()
    question = serializers.CharField(help_text="Why `date_order` is needed, where it is.")
    patients = PlanSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class PatientList(CohortView):
    serializer_class = PatientListSerializer

    @extend_schema(responses=PatientListResultSerializer)
    def post(self, request: Request, id: int) -> Response:
        """Preview or apply a patient list."""
        data = validated(PatientListSerializer, request.data)
        warnings: list[str] = []
        try:
            with originals.under_its_name(data["file"]) as path:
                rows, question = read_patient_list(path, data["date_order"], warnings.append), ""
        except AmbiguousDate as error:
            rows, question = [], str(error)
        plans = patientlists.plan(self.cohort, rows)
        applied = data["apply"] and not question
        if applied:
            patientlists.apply(plans)
        result = {"applied": applied, "question": question, "patients": plans, "warnings": warnings}
        return Response(PatientListResultSerializer(result).data)
