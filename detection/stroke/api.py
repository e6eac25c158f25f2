from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from detection import versions
from detection.api.runs import RunSerializer
from detection.methods.registry import METHODS, get_method
from detection.models import ModelVersion, Run
from portal.eeg.kinds import SUSPECT, VERDICT
from portal.records.api.base import RecordingView


class VerdictModelSerializer(serializers.Serializer[Any]):
    method = serializers.CharField()
    model = serializers.IntegerField(help_text="Its version.")
    active = serializers.BooleanField()
    about = serializers.CharField(help_text="What it was trained on.")


class VotingEpochSerializer(serializers.Serializer[Any]):
    onset = serializers.FloatField()
    duration = serializers.FloatField()
    title = serializers.CharField()
    score = serializers.FloatField()
    proposal = serializers.IntegerField(allow_null=True, help_text="For a suspect epoch.")


class EpochVoteSerializer(serializers.Serializer[Any]):
    score = serializers.FloatField(help_text="The probability of epilepsy.")
    epilepsy = serializers.BooleanField()
    epochs = VotingEpochSerializer(many=True)
    cautions = serializers.ListField(child=serializers.CharField())


class VerdictSerializer(serializers.Serializer[Any]):
    models = VerdictModelSerializer(many=True, help_text="Those that you may run.")
    no_model = serializers.CharField(help_text="How to get one, while none is active.")
    run = RunSerializer(allow_null=True)
    vote = EpochVoteSerializer(allow_null=True)


class Verdict(RecordingView):
    serializer_class = VerdictSerializer

    def get(self, request: Request, id: int) -> Response:
        """The latest vote on whether this patient has epilepsy. `runs/` starts another."""
        self.sight.need_detectors()
        methods = [name for name in METHODS if get_method(name).diagnoses]
        run = self.recording.runs.filter(current=True, version__method__in=methods).last()
        verdict = {
            "models": [_model(v) for name in methods for v in versions.runnable(name, self.user)],
            "no_model": " ".join(filter(None, map(versions.lacks_model, methods))),
            "run": run,
            "vote": _vote(run) if run else None,
        }
        return Response(VerdictSerializer(verdict).data)


def _model(version: ModelVersion) -> dict[str, Any]:
    standing = versions.standing_if_any(version.method)
    return {
        "method": version.method,
        "model": version.number,
        "active": bool(standing and standing.version == version),
        "about": version.card.get("data", ""),
    }


def _vote(run: Run) -> dict[str, Any] | None:
    verdict = run.proposals.filter(kind=VERDICT).first()
    if not verdict:
        return None
    suspects = dict(run.proposals.filter(kind=SUSPECT).values_list("onset", "pk"))
    return {
        "score": verdict.score,
        "epilepsy": verdict.score >= run.threshold,
        "epochs": [e | {"proposal": suspects.get(e["onset"])} for e in verdict.details["epochs"]],
        "cautions": _cautions(run),
    }


def _cautions(run: Run) -> list[str]:
    patient, trained_on = run.recording.patient, run.version.card.get("patients", [])
    if patient.pseudonym in trained_on:
        return ["This model was trained on this patient, so its verdict is no second opinion."]
    if patient.code in trained_on:
        return [f"This model was trained on a patient {patient.code}, who may be this one."]
    return []
