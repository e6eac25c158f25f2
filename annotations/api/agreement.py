from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.panel.agreement import agreement, comparable
from portal.records.api.base import CohortView, RecordingView
from portal.rest import validated


class AgreementQuerySerializer(serializers.Serializer[Any]):
    others = serializers.BooleanField(
        default=False, help_text="Score the models, and a folder's labels, as readers too."
    )


class AgreementSerializer(serializers.Serializer[Any]):
    readers = serializers.ListField(child=serializers.CharField(), help_text="Two user names.")
    kind = serializers.CharField()
    f1 = serializers.FloatField(source="tally.f1", allow_null=True, help_text="Over events.")
    kappa = serializers.FloatField(
        source="tally.kappa", allow_null=True, help_text="Cohen's, over one-second epochs."
    )
    seconds = serializers.FloatField(source="tally.seconds", help_text="That both have read.")
    matched = serializers.IntegerField(source="tally.matched")
    only_first = serializers.IntegerField(source="tally.only_first")
    only_second = serializers.IntegerField(source="tally.only_second")
    recordings = serializers.IntegerField()
    caution = serializers.CharField()


def _wants_others(request: Request) -> bool:
    return bool(validated(AgreementQuerySerializer, request.query_params)["others"])


class RecordingAgreement(ListModelMixin, RecordingView):
    serializer_class = AgreementSerializer

    def get_queryset(self) -> Any:
        return agreement(self.user, [self.recording], _wants_others(self.request))

    @extend_schema(parameters=[AgreementQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """For each pair of readers and kind, over the spans that both have signed off."""
        return self.list(request)


class CohortAgreement(ListModelMixin, CohortView):
    serializer_class = AgreementSerializer

    def get_queryset(self) -> Any:
        return agreement(self.user, comparable(self.user, self.cohort), _wants_others(self.request))

    @extend_schema(parameters=[AgreementQuerySerializer])
    def get(self, request: Request, id: int) -> Response:
        """The same with the counts of all recordings added up, but for those you read blind."""
        return self.list(request)
