"""Labels as the API takes and gives them."""

from typing import Any

from rest_framework import serializers

from annotations.models import Label, Origin, Revision, Statement
from portal.eeg.kinds import KINDS
from portal.records.blinding import Sight
from portal.rest import FiniteField


class LabelSerializer(serializers.ModelSerializer[Label]):
    onset = FiniteField(min_value=0)
    duration = FiniteField(min_value=0, required=False)
    kind = serializers.ChoiceField(list(KINDS))
    channel = serializers.CharField(
        max_length=200, required=False, allow_blank=True, allow_null=True
    )
    comment = serializers.CharField(max_length=2000, required=False, allow_blank=True)
    reader = serializers.CharField(source="reader.username", read_only=True, allow_null=True)

    class Meta:
        model = Label
        fields = [
            *("id", "key", "revision", *Statement.FIELDS),
            *("reader", "origin", "source", "proposal", "batch"),
        ]
        read_only_fields = ["revision", "deleted", "origin", "source", "batch"]
        validators: list[Any] = []

    def validate_channel(self, channel: str | None) -> str:
        return channel or ""

    def to_representation(self, label: Label) -> dict[str, Any]:
        """For a `sight` in the context, a colleague's label does not tell that it was proposed."""
        shown = super().to_representation(label)
        sight: Sight | None = self.context.get("sight")
        if sight and not sight.detectors and label.reader_id != sight.user.pk:
            origin = Origin.MANUAL if label.origin == Origin.PROPOSAL else label.origin
            shown |= {"origin": origin, "proposal": None, "batch": None}
        return shown


class NewLabelSerializer(LabelSerializer):
    duration_s = FiniteField(
        required=False,
        help_text="The recording's, as you saw it. Refused if its rate was corrected since.",
    )

    class Meta(LabelSerializer.Meta):
        fields = [*LabelSerializer.Meta.fields, "duration_s"]


class BasedOnSerializer(serializers.Serializer[Any]):
    revision = serializers.IntegerField(help_text="The one that you saw. A stale one gets 409.")


class EditSerializer(LabelSerializer):
    onset = FiniteField(min_value=0, required=False)
    kind = serializers.ChoiceField(list(KINDS), required=False)
    revision = serializers.IntegerField(help_text="The one that you saw. A stale one gets 409.")

    class Meta(LabelSerializer.Meta):
        fields = ["revision", *Statement.FIELDS]
        read_only_fields: list[str] = []


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.CharField(source="author.username", allow_null=True)

    class Meta:
        model = Revision
        fields = ["revision", *Statement.FIELDS, "author", "created"]
