from dataclasses import replace
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection.decisions import Decisions
from detection.groups.api.members import MemberSerializer, standing_of
from detection.groups.clusters import Group, clustered_method, groups_of
from detection.methods.registry import METHODS
from portal.records.api.base import RecordingView
from portal.rest import validated


class ClusterQuerySerializer(serializers.Serializer[Any]):
    method = serializers.ChoiceField(list(METHODS), required=False, help_text="Else the first.")
    include = serializers.ChoiceField(["rejected"], required=False)


class ClusterSerializer(serializers.Serializer[Any]):
    channel = serializers.CharField(help_text="The commonest among its members.")
    onsets = serializers.ListField(child=serializers.FloatField(), help_text="In order of time.")
    count = serializers.IntegerField()
    mixed = serializers.BooleanField(help_text="It holds the proposals that fit no cluster.")
    members = MemberSerializer(many=True, help_text="The least typical first.")


class Clusters(RecordingView):
    serializer_class = ClusterSerializer

    @extend_schema(parameters=[ClusterQuerySerializer], responses=ClusterSerializer(many=True))
    def get(self, request: Request, id: int) -> Response:
        """Proposed spikes by field and shape, but for weak ones and those that you rejected."""
        self.sight.need_detectors()
        query = validated(ClusterQuerySerializer, request.query_params)
        groups = groups_of(self.recording, clustered_method(query.get("method")))
        decisions = Decisions(self.recording, self.user)
        if "include" not in query:
            groups = [kept for one in groups if (kept := _unrejected(one, decisions)).members]
        rows = [_described(group, decisions) for group in groups]
        return self.get_paginated_response(self.paginate_queryset(rows))


def _unrejected(group: Group, decisions: Decisions) -> Group:
    return replace(group, members=[one for one in group.members if not decisions.rejects(one[0])])


def _described(group: Group, decisions: Decisions) -> dict[str, Any]:
    members = [
        {
            **{name: getattr(proposal, name) for name in ("onset", "duration", "channel")},
            "proposal": proposal.pk,
            "likeness": likeness,
            "standing": standing_of(decisions.of(proposal.pk, proposal.mark())),
        }
        for proposal, likeness in group.members
    ]
    return {
        "channel": group.channel,
        "onsets": sorted(member["onset"] for member in members),
        "count": len(members),
        "mixed": group.mixed,
        "members": members,
    }
