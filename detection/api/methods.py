from typing import Any

from rest_framework import serializers
from rest_framework.generics import ListAPIView

from detection.methods.registry import METHODS, get_method


class MethodSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    kind = serializers.CharField()
    choices = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField()),
        help_text="A run's options with their values, the default first.",
    )
    moments = serializers.DictField(
        child=serializers.CharField(), help_text="A run's options that are a time, with a title."
    )


class Methods(ListAPIView[Any]):
    """The detection methods. Of each kind, the one that readers see first comes first."""

    serializer_class = MethodSerializer
    filter_backends = ()

    def get_queryset(self) -> Any:
        return [get_method(name) for name in METHODS]
