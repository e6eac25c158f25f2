from typing import Any

import numpy as np
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from detection.methods.grouping.splicing import read_windows
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.montages import Montage
from portal.eeg.signals import Floats, Signals
from portal.records.api.signal import MAX_VALUES, Signal, WindowSerializer
from portal.rest import FiniteField, validated

MOST_EPOCHS = 100


class StartsSerializer(serializers.Serializer[Any]):
    starts = serializers.ListField(
        child=FiniteField(min_value=-3600, max_value=1e9), min_length=1, max_length=MOST_EPOCHS
    )


class Epochs(Signal):
    @extend_schema(parameters=[StartsSerializer, WindowSerializer])
    def get(self, request: Request, id: int) -> HttpResponse:
        """As `signal`, with a window from each of `starts`, end to end in each trace."""
        return super().get(request, id)

    def read(
        self, montage: Montage, signals: Signals, start: float, stop: float, band: Band
    ) -> list[Floats]:
        starts = np.array(validated(StartsSerializer, self.request.query_params)["starts"])
        seconds = len(starts) * (stop - start)
        if seconds * sum(channel.rate_hz for channel in signals.header.channels) > MAX_VALUES:
            raise BadInput(f"{seconds:g} s is over {MAX_VALUES:,} values: ask for fewer starts")
        if not seconds:
            raise BadInput("start must be left out: the windows begin at starts")
        return [rows.ravel() for rows in read_windows(montage, signals, starts, stop - start, band)]
