"""Montages: each trace is its first input minus its second."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from portal.eeg.electrodes import side
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Channel, Header
from portal.eeg.signals import Floats, Signals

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
MONTAGES = (*CHAINS, "referential", "average")
REFERENTIAL_GROUPS = ("Fp1 F7 T7 P7", "Fp2 F8 T8 P8", "F3 C3 P3 O1", "F4 C4 P4 O2", "Fz Cz Pz")
FILTERED_TYPES = ("eeg", "eog", "emg", "ecg")
BELOW_THE_EEG = ("eog", "emg", "airflow", "spo2", "ecg")


@dataclass(frozen=True)
class Trace:
    """Channel `first` minus the mean of the channels in `second`. A `group` is one chain."""

    name: str
    channel: Channel
    first: int
    second: tuple[int, ...] = ()
    group: int = 0

    @property
    def side(self) -> str:
        return side(self.channel.electrode) if self.channel.electrode else "midline"


@dataclass(frozen=True)
class Montage:
    """`note` says what could not be shown as asked."""

    traces: list[Trace]
    note: str = ""

    def read(self, signals: Signals, start: float, stop: float, band: Band) -> list[Floats]:
        """Each trace from `start` to `stop` seconds, at its own rate."""
        needed = {index for trace in self.traces for index in (trace.first, *trace.second)}
        inputs = {index: _filtered(signals, index, start, stop, band) for index in needed}
        references = {
            second: _mean([inputs[index] for index in second])
            for second in {trace.second for trace in self.traces if trace.second}
        }
        return [inputs[trace.first] - references.get(trace.second, 0.0) for trace in self.traces]


def build_montage(header: Header, name: str) -> Montage:
    if name not in MONTAGES:
        raise BadInput(f"montage must be one of {', '.join(MONTAGES)}, not {name!r}")
    recorded = _as_recorded(header)
    if name == "referential":
        return Montage(recorded + _below(header, ("other", "trigger", *BELOW_THE_EEG)))
    derived = _average(recorded) if name == "average" else _chains(recorded, CHAINS[name])
    bipolar = [trace for trace in recorded if trace.channel.reference]
    if len(derived) <= len(bipolar):
        note = f"Shown as recorded: these channels cannot form the {name} montage."
        return Montage(build_montage(header, "referential").traces, note)
    shown = {index for trace in derived for index in (trace.first, *trace.second)}
    hidden = ", ".join(trace.name for trace in recorded if trace.first not in shown)
    note = f"Not in this montage: {hidden}." if hidden else ""
    return Montage(derived + _below(header, BELOW_THE_EEG), note)


def _as_recorded(header: Header) -> list[Trace]:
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


def _subtractable(recorded: list[Trace]) -> list[Trace]:
    """The referential channels that share the commonest rate."""
    referential = [trace for trace in recorded if not trace.channel.reference]
    rates = Counter(trace.channel.rate_hz for trace in referential).most_common(1)
    return [trace for trace in referential if trace.channel.rate_hz == rates[0][0]]


def _chains(recorded: list[Trace], chains: tuple[str, ...]) -> list[Trace]:
    at = {trace.channel.electrode: trace for trace in reversed(_subtractable(recorded))}
    return [
        Trace(f"{one}-{other}", at[one].channel, at[one].first, (at[other].first,), group)
        for group, chain in enumerate(chains)
        for one, other in pairwise(chain.split())
        if one in at and other in at
    ]


def _average(recorded: list[Trace]) -> list[Trace]:
    traces = _subtractable(recorded)
    everyone = tuple(trace.first for trace in traces)
    if len(traces) < 2:
        return []
    return [Trace(f"{t.name}-Avg", t.channel, t.first, everyone, t.group) for t in traces]


def _below(header: Header, types: tuple[str, ...]) -> list[Trace]:
    return [
        Trace(channel.name, channel, index, group=-1)
        for type in types
        for index, channel in enumerate(header.channels)
        if channel.type == type
    ]


def _filtered(signals: Signals, index: int, start: float, stop: float, band: Band) -> Floats:
    channel = signals.header.channels[index]
    if channel.type not in FILTERED_TYPES:
        return signals.read(index, start, stop)
    first, last = round(start * channel.rate_hz), round(stop * channel.rate_hz)
    margin = round(band.margin_s * channel.rate_hz)
    values = signals.read_samples(index, first - margin, last + margin)
    return band.apply(values, channel.rate_hz)[margin : margin + last - first]


def _mean(rows: list[Floats]) -> Floats:
    """Over the channels that have a sample, so that one missing channel blanks no other."""
    present = np.isfinite(rows).sum(axis=0)
    mean: Floats = np.nansum(rows, axis=0) / np.where(present, present, np.nan)
    return mean
