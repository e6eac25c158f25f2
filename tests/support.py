"""Small recordings, and other plain helpers for the portal's tests."""

import datetime
import io
import os
from functools import cache
from pathlib import Path

import edfio
import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
RATE = 200


def skip_or_fail(reason):
    """What a test needs may be absent on a laptop, but never in CI."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def noise(seed=0, seconds=20, names=("Fp1", "F7", "T3")):
    rng = np.random.default_rng(seed)
    return {name: rng.normal(0, 30, seconds * RATE) for name in names}


def edf(channels=None, *, rate=RATE, unit="uV", events=()):
    """An EDF+ file's bytes. It starts on 5 March 2024 at 09:01:17."""
    signals = [
        edfio.EdfSignal(values, rate, label=name, physical_dimension=unit)
        for name, values in (channels or noise()).items()
    ]
    file = io.BytesIO()
    edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=datetime.date(2024, 3, 5)),
        starttime=datetime.time(9, 1, 17),
        annotations=[edfio.EdfAnnotation(*event) for event in events],
    ).write(file)
    return file.getvalue()


@cache
def simulated(seed, seconds=60, seizures=0):
    """A simulated patient as an EDF+ file, and the spikes and seizures planted in it."""
    from portal.eeg.simulator import simulate_patient

    signals, marks = simulate_patient(seed, seconds, spikes_per_min=14, seizures=seizures)
    channels = signals.header.channels
    values = {channel.name: signals.read(i, 0, seconds) for i, channel in enumerate(channels)}
    return edf(values, rate=250), [mark for mark in marks if mark.kind != "artifact"]


def named(name, content):
    """A file for a multipart request."""
    file = io.BytesIO(content)
    file.name = name
    return file


def column(seed=0, count=2000):
    """A text recording that does not state its rate."""
    return "\n".join(f"{value:.0f}" for value in noise(seed)["F7"][:count]).encode()


@cache
def night(seed, seconds=1800, events_per_hour=20):
    """A simulated night as an EDF+ file, with its stages and breathing events."""
    from portal.eeg.simulator.sleep import simulate_night

    signals, marks = simulate_night(seed, seconds, events_per_hour)
    traces = [
        edfio.EdfSignal(signals.read(i, 0, seconds), 100, label=c.name, physical_dimension=c.unit)
        for i, c in enumerate(signals.header.channels)
    ]
    return edfio.Edf(traces).to_bytes(), marks


MARKUP = "<u id=odd>'&amp;"
"""Short enough for an EDF channel's name. A page that takes it as markup has an element #odd."""


def marked_up_edf():
    from portal.eeg.simulator import simulate_patient

    signals, _ = simulate_patient(1, 60, spikes_per_min=14)
    channels = enumerate(signals.header.channels)
    values = {channel.name: signals.read(i, 0, 60) for i, channel in channels}
    values[MARKUP] = np.zeros(60 * 250)  # Flat, so that a warning names it.
    return edf(values, rate=250, events=[(second, None, MARKUP) for second in (3, 9, 15)])
