from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.decisions import Decisions, current_proposals
from detection.methods.registry import METHODS
from detection.models import Proposal
from portal.accounts.models import User
from portal.eeg.kinds import ALL_KINDS, KINDS
from portal.records.api.base import RecordingView
from portal.records.blinding import sight_of
from portal.rest import validated


class BriefProposalSerializer(serializers.ModelSerializer[Proposal]):
    method = serializers.CharField(source="run.version.method")
    model = serializers.IntegerField(source="run.version.number", help_text="Its version.")
    decided_by = serializers.SerializerMethodField(help_text="Your label that decides it, if any.")

    class Meta:
        model = Proposal
        fields = [
            *("id", "onset", "duration", "kind", "channel", "score", "weak"),
            *("method", "model", "run", "decided_by"),
        ]

    def get_decided_by(self, proposal: Proposal) -> int | None:
        label = self.context["decisions"].of(proposal.pk, proposal.mark())
        return int(label.pk) if label else None


class CriterionSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    met = serializers.BooleanField()
    measured = serializers.CharField()


class ProposalSerializer(BriefProposalSerializer):
    field = serializers.DictField(
        source="details.field",
        default=dict,
        child=serializers.FloatField(),
        help_text="Each electrode's µV at the peak, where the method gives it.",
    )
    criteria = CriterionSerializer(source="details.criteria", many=True, default=list)

    class Meta(BriefProposalSerializer.Meta):
        fields = [*BriefProposalSerializer.Meta.fields, "field", "criteria"]


class ProposalQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS), required=False)
    kind = serializers.ChoiceField(list(ALL_KINDS), required=False)
    include = serializers.ListField(
        child=serializers.ChoiceField(["rejected", "weak"]), default=list
    )
    brief = serializers.BooleanField(default=False, help_text="Without `field` and `criteria`.")


def _concerns(user: User, notice: dict[str, Any]) -> bool:
    return "readers" not in notice or user.pk in notice["readers"]


def present_proposals(user: User, notice: dict[str, Any]) -> dict[str, Any] | None:
    # A notice of whose decisions changed would tell a blind reader where a colleague has been.
    sight = sight_of(user, notice["recording"])
    if not sight.detectors or not (sight.readers or _concerns(user, notice)):
        return None
    told = current_proposals(notice["recording"]).filter(pk__in=notice["ids"], kind__in=KINDS)
    found = list(told.defer("details"))
    if not found:
        return None
    context = {"decisions": Decisions(notice["recording"], user)}
    rows = BriefProposalSerializer(found, many=True, context=context).data
    return {
        "proposals": [row for row in rows if not row["weak"]],
        "weak": [row for row in rows if row["weak"]],
    }


class Proposals(RecordingView):
    serializer_class = ProposalSerializer
    queryset = Proposal.objects.none()

    @extend_schema(parameters=[ProposalQuerySerializer], responses=ProposalSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """From each method's latest run, but for weak ones and those that you rejected.

        Verdicts and suspect epochs are no events to label, and come only by `method` or `kind`.
        """
        self.sight.need_detectors()
        query = validated(ProposalQuerySerializer, request.query_params)
        filters = {"run__version__method": query.get("method"), "kind": query.get("kind")}
        found: Any = current_proposals(self.recording).filter(
            **{name: value for name, value in filters.items() if value} or {"kind__in": KINDS}
        )
        if query["brief"]:
            found = found.defer("details")
        if "weak" not in query["include"]:
            found = found.filter(weak=False)
        decisions = Decisions(self.recording, self.user)
        if "rejected" not in query["include"]:
            found = [one for one in found if not decisions.rejects(one)]
        form = BriefProposalSerializer if query["brief"] else ProposalSerializer
        rows = form(self.paginate_queryset(found), many=True, context={"decisions": decisions})
        return self.get_paginated_response(rows.data)
