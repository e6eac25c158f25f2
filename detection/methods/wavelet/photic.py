"""Trains of flashes, from a recording's events or its photic channel."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from portal.eeg.header import Event
from portal.eeg.signals import Floats, Signals

USUAL_S = 10.0
SHORTEST_S, LONGEST_S = 3.0, 60.0
PAUSE_S = 1.5
BLOCK_S = 600.0

_PHOTIC = re.compile(
    r"(?<![a-z])(pho|phot|photo|photic|(ph|f)otostim\w*|ips|flash|strobe)(?![a-z])"
)
_NOT_A_START = re.compile(r"\b(off|stop(ped)?|end(ed)?|post|after|no|not)\b")
_START = re.compile(r"\b(on|start(ed)?|begin)\b")
_END = re.compile(r"\b(off|stop(ped)?|end(ed)?)\b")
_RATE = re.compile(r"(?<![\d.,])(\d{1,2}(?:[.,]\d+)?)[ _]*hz")


@dataclass(frozen=True)
class Train:
    onset: float
    duration: float
    hz: float | None


def find_trains(signals: Signals) -> list[Train]:
    """In order of time. A channel is believed before events, which are often typed late."""
    for index, channel in enumerate(signals.header.channels):
        photic = channel.type in ("trigger", "other") and _PHOTIC.search(channel.name.lower())
        if photic and (trains := _from_flashes(_flashes(signals, index))):
            return trains
    return _from_events(signals.header.events)


def _from_events(events: tuple[Event, ...]) -> list[Train]:
    """An event stands for a train if it has a rate or a length, and else for one flash."""
    trains: list[Train] = []
    flashes = []
    for event in _until_off(events):
        text = event.text.strip().lower()
        if _NOT_A_START.search(text) or not _is_photic(text):
            continue
        rate = _RATE.search(text)
        lasting = SHORTEST_S <= event.duration <= LONGEST_S
        if not (rate or lasting):
            flashes.append(event.onset)
            continue
        hz = float(rate[1].replace(",", ".")) if rate else None
        train = Train(event.onset, event.duration if lasting else USUAL_S, hz)
        if hz != 0 and not (trains and _repeats(train, trains[-1])):
            trains.append(train)
    return trains or _from_flashes(np.unique(flashes))


def _is_photic(text: str) -> bool:
    return bool(_PHOTIC.search(text) or _RATE.fullmatch(text))


def _until_off(events: tuple[Event, ...]) -> list[Event]:
    """In order of time. A start such as "Photic on" lasts until its "Photic off"."""
    ordered = sorted(events, key=lambda event: event.onset)
    texts = enumerate(event.text.strip().lower() for event in ordered)
    photic = [(at, text) for at, text in texts if _is_photic(text)]
    for (first, start), (second, end) in pairwise(photic):
        if _START.search(start) and _END.search(end) and not ordered[first].duration:
            length = ordered[second].onset - ordered[first].onset
            ordered[first] = replace(ordered[first], duration=length)
    return ordered


def _repeats(train: Train, last: Train) -> bool:
    return train.hz == last.hz and train.onset < last.onset + last.duration


def _flashes(signals: Signals, index: int) -> Floats:
    return np.concatenate([[], *_rises(signals, index)])


def _rises(signals: Signals, index: int) -> Iterator[Floats]:
    """When the channel passes halfway from its resting level to its farthest, either way up."""
    rate = signals.header.channels[index].rate_hz
    blocks = (
        (at, min(at + BLOCK_S, stop))
        for start, stop in signals.header.recorded
        for at in np.arange(start, stop, BLOCK_S).tolist()
    )
    for start, stop in blocks:
        first = round(start * rate) - 1
        values = signals.read_samples(index, first, round(stop * rate))
        if (known := np.isfinite(values)).any():
            size = np.where(known, np.abs(values - np.median(values[known])), 0)
            lit = size > size.max() / 2
            yield (first + 1 + np.flatnonzero(lit[1:] & ~lit[:-1])) / rate


def _from_flashes(times: Floats) -> list[Train]:
    """Noise on an idle input is irregular, and mains hum never stops: neither is a train."""
    trains = []
    for burst in np.split(times, np.flatnonzero(np.diff(times) > PAUSE_S) + 1):
        if len(burst) < 4 or not SHORTEST_S <= burst[-1] - burst[0] <= LONGEST_S:
            continue
        periods = np.diff(burst)
        if periods.std() < 0.2 * (period := float(periods.mean())):
            trains.append(Train(float(burst[0]), len(burst) * period, round(1 / period, 1)))
    return trains
