from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.mixins import ListModelMixin
from rest_framework.request import Request
from rest_framework.response import Response

from detection.reports import signing
from detection.reports.examples import DEFAULTS
from detection.reports.models import Json, Report, Significance
from detection.reports.showing import documents_for, show, signed_reports
from portal.eeg.errors import BadInput
from portal.eeg.montages import MONTAGES
from portal.records.api.base import RecordingView
from portal.rest import FiniteField, validated

MOST_EXAMPLES = 12
MOST_CHARACTERS = 20_000


def _text(help_text: str) -> serializers.CharField:
    options: Json = {"allow_blank": True, "trim_whitespace": False, "required": False}
    return serializers.CharField(max_length=MOST_CHARACTERS, help_text=help_text, **options)


class ReportExampleSerializer(serializers.Serializer[Any]):
    start = FiniteField(min_value=0, max_value=1e9)
    duration = FiniteField(default=DEFAULTS["duration"], min_value=1, max_value=60)
    montage = serializers.CharField(default=DEFAULTS["montage"], help_text=", ".join(MONTAGES))
    sensitivity = FiniteField(
        default=None, allow_null=True, min_value=0.1, max_value=5000, help_text="µV/mm; null fits."
    )
    low = FiniteField(default=DEFAULTS["low"], min_value=0, max_value=100, help_text="0 for none.")
    high = FiniteField(default=DEFAULTS["high"], min_value=0, max_value=1e4, help_text="Likewise.")
    notch = serializers.ChoiceField([0, 50, 60], default=0)
    caption = serializers.CharField(default="", allow_blank=True, max_length=300)

    def validate(self, data: Json) -> Json:
        if data["montage"] not in MONTAGES:
            allowed = ", ".join(MONTAGES)
            raise BadInput(f"montage must be one of {allowed}, not {data['montage']!r}")
        if 0 < data["low"] < 0.1 or 0 < data["high"] < max(1, data["low"]):
            raise BadInput("low is at least 0.1 Hz, and high at least 1 and low")
        return data


class ReportDraftSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(min_value=0, help_text="In an edit: what it is based on.")
    is_signed = serializers.BooleanField(read_only=True)
    history = _text("The reason for referral, the history and medication.")
    background = _text("Background activity, sleep and activation.")
    significance = serializers.ChoiceField(Significance.choices, allow_blank=True, required=False)
    impression = _text("Needed to sign.")
    examples = serializers.ListField(
        child=ReportExampleSerializer(),
        max_length=MOST_EXAMPLES,
        allow_null=True,
        required=False,
        help_text="Null for the default pages.",
    )
    addendum = _text("The draft of the next one. All that can change once the report is signed.")


class ReportSigningSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(min_value=0, help_text="Of the draft that you read.")
    fingerprint = serializers.CharField(max_length=64, help_text="Of the content that you read.")


class ReportSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="report.pk", allow_null=True)
    author = serializers.CharField(source="report.author.username")
    documents = serializers.ListField(
        child=serializers.DictField(), help_text="The signed report, then its addenda."
    )
    draft = serializers.DictField(
        allow_null=True, help_text="For its author: the `content` to sign, and its `fingerprint`."
    )
    changes = serializers.DictField(
        allow_null=True, help_text="To `labels` and `facts`, since the last signature."
    )


class SignedReportSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    author = serializers.CharField(source="author.username")
    signed = serializers.DateTimeField()
    addenda = serializers.IntegerField()


class OwnReport(RecordingView):
    serializer_class = ReportSerializer

    @extend_schema(operation_id="recordings_own_report_retrieve")
    def get(self, request: Request, id: int) -> Response:
        """Your report: what you have signed, and what you would sign now."""
        report = signing.report_of(self.recording, self.user)
        return Response(ReportSerializer(show(report, self.sight)).data)


class Draft(RecordingView):
    serializer_class = ReportDraftSerializer

    def get(self, request: Request, id: int) -> Response:
        """What you have written and chosen."""
        return Response(ReportDraftSerializer(signing.report_of(self.recording, self.user)).data)

    def patch(self, request: Request, id: int) -> Response:
        """Save some fields. 409 if `revision` is stale, or if they have been signed."""
        changes = validated(ReportDraftSerializer, request.data)
        end = self.recording.check_readable()
        for example in changes.get("examples") or ():
            if example["start"] >= end:
                raise BadInput(f"{example['start']:g} s lies outside the recording's {end:g} s")
        based_on = changes.pop("revision")
        report = signing.save_draft(self.recording, self.user, based_on, changes)
        return Response(ReportDraftSerializer(report).data)


class Sign(RecordingView):
    serializer_class = ReportSigningSerializer

    @extend_schema(responses={201: ReportSerializer})
    def post(self, request: Request, id: int) -> Response:
        """Sign your report or, after that, an addendum. 409 if it is no longer as you read it."""
        data = validated(ReportSigningSerializer, request.data)
        report = signing.report_of(self.recording, self.user)
        signing.sign(
            report, documents_for(report, self.sight), data["revision"], data["fingerprint"]
        )
        return Response(ReportSerializer(show(report, self.sight)).data, status.HTTP_201_CREATED)


class SignedReports(ListModelMixin, RecordingView):
    serializer_class = SignedReportSerializer
    queryset = Report.objects.none()

    def get_queryset(self) -> QuerySet[Report]:
        return signed_reports(self.sight)

    def get(self, request: Request, id: int) -> Response:
        """The signed reports that you may see."""
        return self.list(request)


class SignedReport(RecordingView):
    serializer_class = ReportSerializer

    def get(self, request: Request, id: int, report: int) -> Response:
        found = get_object_or_404(signed_reports(self.sight), pk=report)
        return Response(ReportSerializer(show(found, self.sight)).data)
