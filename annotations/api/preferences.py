from typing import Any

from django.db import transaction
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from annotations.toolbar import DISPLAY_MENUS, MENUS
from portal.accounts.models import User
from portal.records.api.base import RestrictedView
from portal.rest import validated


class OwnMontageSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=40)
    traces = serializers.ListField(
        child=serializers.ListField(
            child=serializers.CharField(max_length=99, allow_blank=True), min_length=2, max_length=2
        ),
        min_length=1,
        max_length=300,
        help_text="Each trace's first and second input. Two empty ones end a chain.",
    )


class PreferencesSerializer(serializers.Serializer[Any]):
    montage = serializers.CharField(
        max_length=50, required=False, help_text="A standard one, or `own:` and a name."
    )
    montages = serializers.ListField(child=OwnMontageSerializer(), max_length=50, required=False)
    trends = serializers.BooleanField(required=False, help_text="Whether they are open.")
    side = serializers.BooleanField(required=False, help_text="Whether the event list is open.")

    def get_fields(self) -> dict[str, Any]:
        menus = {
            menu.name: serializers.ChoiceField(list(menu.choices), required=False)
            for menu in (*MENUS, *DISPLAY_MENUS)
        }
        return menus | super().get_fields()


class Preferences(RestrictedView):
    """How you like the viewer. They follow you from one computer to the next."""

    serializer_class = PreferencesSerializer

    def get(self, request: Request) -> Response:
        return Response(self.user.preferences)

    @transaction.atomic
    def patch(self, request: Request) -> Response:
        changes = validated(PreferencesSerializer, request.data)
        row = User.objects.filter(pk=self.user.pk)
        preferences = row.select_for_update().get().preferences | changes
        row.update(preferences=preferences)
        return Response(preferences)

    def delete(self, request: Request) -> Response:
        """Back to the defaults. Your own montages stay."""
        kept = {name: value for name, value in self.user.preferences.items() if name == "montages"}
        User.objects.filter(pk=self.user.pk).update(preferences=kept)
        return Response(status=status.HTTP_204_NO_CONTENT)
