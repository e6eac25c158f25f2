"""The standard ways to subtract a recording's electrodes from one another."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from portal.eeg.electrodes import Position, position
from portal.eeg.header import Header
from portal.eeg.montages.traces import Trace

CHAINS = {
    "longitudinal": (
        "Fp1 F7 T7 P7 O1",
        "Fp2 F8 T8 P8 O2",
        "Fp1 F3 C3 P3 O1",
        "Fp2 F4 C4 P4 O2",
        "Fz Cz Pz",
    ),
    "transverse": (
        "F7 Fp1 Fp2 F8",
        "F7 F3 Fz F4 F8",
        "T7 C3 Cz C4 T8",
        "P7 P3 Pz P4 P8",
        "P7 O1 O2 P8",
    ),
}
REFERENTIAL_GROUPS = ("Fp1 F7 T7 P7", "Fp2 F8 T8 P8", "F3 C3 P3 O1", "F4 C4 P4 O2", "Fz Cz Pz")
EARS = {"left": ("A1", "M1", "TP9"), "right": ("A2", "M2", "TP10")}
"""The lobe, or else what lies nearest to it."""
NEIGHBOUR_REACH = 1.2


def as_recorded(header: Header) -> list[Trace]:
    """The EEG channels, 10-20 electrodes first and left above right, then in the file's order."""
    places = {
        electrode: (group, place)
        for group, electrodes in enumerate(REFERENTIAL_GROUPS)
        for place, electrode in enumerate(electrodes.split())
    }
    eeg = [(i, channel) for i, channel in enumerate(header.channels) if channel.type == "eeg"]
    labels = Counter(channel.label for _, channel in eeg)
    ordered = sorted((places.get(c.label, (len(REFERENTIAL_GROUPS), 0)), i, c) for i, c in eeg)
    return [
        Trace(channel.label if labels[channel.label] == 1 else channel.name, channel, i, (), group)
        for (group, _), i, channel in ordered
    ]


class Inputs:
    """The referential channels that share the commonest rate. `bad` ones are in no mean."""

    def __init__(self, recorded: list[Trace], bad: Collection[str]) -> None:
        referential = [trace for trace in recorded if not trace.channel.reference]
        rates = Counter(trace.channel.rate_hz for trace in referential).most_common(1)
        self.all = [trace for trace in referential if trace.channel.rate_hz == rates[0][0]]
        self.good = [trace for trace in self.all if trace.channel.name not in bad]
        self._at = {
            trace.channel.electrode: replace(trace, name=trace.channel.electrode)
            for trace in reversed(self.all)
            if trace.channel.electrode
        }

    def chains(self, chains: tuple[str, ...]) -> list[Trace]:
        return [
            replace(self._at[one], group=group).minus(other, [self._at[other]], referential=False)
            for group, chain in enumerate(chains)
            for one, other in pairwise(chain.split())
            if one in self._at and other in self._at
        ]

    def to_average(self, trace: Trace) -> Trace | None:
        return trace.minus("Avg", self.good) if len(self.good) > 1 else None

    def to_cz(self, trace: Trace) -> Trace | None:
        cz = self._at.get("Cz")
        return trace.minus("Cz", [cz]) if cz and cz.first != trace.first else None

    def to_ears(self, trace: Trace) -> Trace | None:
        """The mean of both."""
        ears = [ear for side in EARS if (ear := self._ear(side))]
        return trace.minus("Ears", ears) if len(ears) == 2 else None

    def to_ear(self, trace: Trace) -> Trace | None:
        """The one on its own side, or both for the midline."""
        if trace.side not in EARS:
            return self.to_ears(trace)
        ear = self._ear(trace.side)
        return trace.minus(ear.name, [ear]) if ear and ear.first != trace.first else None

    def to_neighbours(self, trace: Trace) -> Trace | None:
        """Hjorth's Laplacian: against the three nearest electrodes, and any about as near."""
        here = _on_scalp(trace)
        around = [
            (math.dist(here, there), other)
            for other in self.good
            if here and (there := _on_scalp(other)) and there != here
        ]
        if len(around) < 3:
            return None
        reach = NEIGHBOUR_REACH * sorted(distance for distance, _ in around)[2]
        return trace.minus("Lap", [other for distance, other in around if distance <= reach])

    def _ear(self, side: str) -> Trace | None:
        return next((self._at[name] for name in EARS[side] if name in self._at), None)


def _on_scalp(trace: Trace) -> Position | None:
    """The ears lie below it."""
    place = position(trace.channel.electrode or "")
    return place if place and place[2] > -0.1 else None
