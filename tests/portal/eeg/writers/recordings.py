"""Small recordings whose every sample is known from its time."""

from datetime import datetime

import numpy as np

from portal.eeg.header import Channel, Event, Header, Segment
from portal.eeg.signals import Signals

START = datetime(2024, 3, 1, 8, 0, 0, 250000)


def wave(times):
    return 50 * np.sin(2 * np.pi * 1.3 * times) + times


def eeg(name, rate_hz=250):
    return Channel(name, rate_hz, electrode=name)


def recording(channels=None, segments=((0, 20),), start=START, shape=wave):
    channels = channels or (eeg("F7"), eeg("T7"))
    samples = [
        np.concatenate(
            [
                shape(at + np.arange(round(length * c.rate_hz)) / c.rate_hz)
                for at, length in segments
            ]
        )
        for c in channels
    ]
    parts = tuple(Segment(*segment) for segment in segments)
    events = (Event(2, 0, "mother present 発作"),)
    return Signals(Header("array", tuple(channels), parts, start, events), samples)
