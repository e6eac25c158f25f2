"""A simulated cohort in which epilepsy shows under the flashes, and only there."""

from dataclasses import replace
from functools import cache
from importlib.util import find_spec

import numpy as np

from detection.methods.interface import Example
from portal.eeg.diagnoses import as_mark
from portal.eeg.signals import Signals
from portal.eeg.simulator.photic import simulate_photic
from tests.support import edf, skip_or_fail

RATE = 125
KEPT = ("F3", "F4", "C3", "C4", "O1", "O2")


def need_module(name):
    if not find_spec(name):
        skip_or_fail(f"{name} is absent: pip install -r requirements-extras.lock")


def is_ill(number):
    return number % 2 == 1


@cache
def _simulated(number):
    rates = (13, 9, 17, 11)
    return simulate_photic(number, spreads=is_ill(number), rates_hz=rates, rate_hz=RATE)


def signals_of(number, names=KEPT, events=True, change=lambda name, values: values):
    whole = _simulated(number)
    kept = {i: channel for i, channel in enumerate(whole.header.channels) if channel.name in names}
    values = [change(c.name, whole.read(i, 0, whole.header.duration_s)) for i, c in kept.items()]
    signals = Signals.from_array(np.array(values), list(kept.values()))
    signals.header = replace(signals.header, events=whole.header.events * events)
    return signals


def patient(number, circumstances=None, **options):
    signals = signals_of(number, **options)
    mark = as_mark("epilepsy" if is_ill(number) else "control", signals.header.duration_s)
    return Example(f"P{number:02}", signals, [mark], [], circumstances or {})


def cohort_of(count, first=0, **options):
    return [patient(number, **options) for number in range(first, first + count)]


def as_edf(number):
    signals = signals_of(number)
    header = signals.header
    values = {c.name: signals.read(i, 0, header.duration_s) for i, c in enumerate(header.channels)}
    return edf(values, rate=RATE, events=[(e.onset, e.duration, e.text) for e in header.events])


def write_folder(folder, count):
    """Those with epilepsy were all recorded on one day, and the controls on another."""
    folder.mkdir()
    rows = ["participant_id\tgroup\trecorded"]
    for number in range(count):
        (folder / f"sub-S{number:02}_photic.edf").write_bytes(as_edf(number))
        cells = "epilepsy\t2020-05-27" if is_ill(number) else "control\t2020-05-28"
        rows.append(f"sub-S{number:02}\t{cells}")
    (folder / "participants.tsv").write_text("\n".join(rows))
    return folder
