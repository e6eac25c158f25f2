from dataclasses import replace

import numpy as np

from detection.methods.evaluation import Trial
from detection.methods.interface import Example
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.signals import Signals
from portal.eeg.simulator.sleep import simulate_night


def simulated(name, seed, hours=2, **options):
    signals, marks = simulate_night(seed, hours * 3600, **options)
    own = [mark for mark in marks if mark.kind in get_method(name).kinds]
    return Example(f"S{seed}", signals, own, signals.header.recorded)


def changed(example, change):
    """After `change(values, channels)` has altered its lists of both."""
    channels = list(example.signals.header.channels)
    end = example.signals.header.duration_s
    values = [example.signals.read(index, 0, end) for index in range(len(channels))]
    change(values, channels)
    return replace(example, signals=Signals.from_array(np.array(values), channels))


def findings(name, example, model=None, **options):
    method = get_method(name)
    return analyse_all(method, example.signals, model or load_model(method), options)


def tally(name, examples, model=None, only=None, **options):
    model = model or load_model(get_method(name))
    trial = Trial(get_method(name), model, examples, 0.25, options)
    return trial.tally(trial.detect(model.parameters["threshold"]), only)
