"""The steps from a trace to a score, as panels."""

import numpy as np

from detection.methods.hht import windows
from detection.methods.hht.events import outputs_of, scores_of
from detection.methods.hht.inputs import measure
from detection.methods.hht.network import Network
from detection.methods.hht.spectrum import FINE_ROWS, TOP_HZ, fine_spectrum, modes_of
from detection.methods.interface import Detection, Image, Lines
from detection.methods.model import Model
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals

SHOWN_S = 3.0


def panels(
    network: Network, signals: Signals, model: Model, detection: Detection
) -> list[Lines | Image]:
    """From the very window that the detection came from, so it may lie off centre."""
    index = int(detection.onset // windows.HOP_S)
    window = windows.cut(windows.read_for(signals, index, index), index)
    if not window.channels:
        raise BadInput(f"the recording has no usable EEG at {detection.onset:g} s")
    blocks = measure(window)
    outputs = outputs_of(network, model.arrays, blocks).astype(np.float64)
    scores = scores_of(outputs.astype(np.float32)).astype(np.float64)
    nearby = np.where(np.abs(blocks.times - detection.onset) < 0.1, scores, 0).max(axis=1)
    named = np.array([channel.label == detection.channel for channel in window.channels])
    row = int(np.argmax(nearby + 2 * named))
    label, unit = window.channels[row].label, window.channels[row].unit.replace("uV", "µV")

    times = window.start + np.arange(windows.SAMPLES) / windows.RATE_HZ
    start = np.clip(detection.onset - SHOWN_S / 2, times[0], times[-1] - SHOWN_S)
    shown = (times >= start) & (times <= start + SHOWN_S)
    trace = window.traces[row, shown]
    modes, turned = modes_of(window, row, "numba")
    curves = {
        f"Mode {number}": np.where(np.isfinite(trace), mode[shown].astype(np.float64), np.nan)
        for number, mode in enumerate(modes, 1)
        if mode.any()
    }
    spectrum = fine_spectrum(modes, turned)[shown].T.astype(np.float64)
    hz = (np.arange(FINE_ROWS) + 0.5) * TOP_HZ / FINE_ROWS
    centres = window.start + (np.arange(windows.BLOCKS) + 0.5) * windows.BLOCK / windows.RATE_HZ
    steps = (centres >= start) & (centres <= start + SHOWN_S)
    answers = {
        f"Rising, {label}": outputs[row, steps, 0],
        f"Falling, {label}": outputs[row, steps, 1],
        "Score, best channel": scores.max(axis=0)[steps],
    }
    return [
        Lines(f"{label} as analysed", times[shown], {label: trace}, unit, negative_up=True),
        Lines("Empirical modes", times[shown], curves, unit, stacked=True, negative_up=True),
        Image("Hilbert spectrum", times[shown], hz, spectrum),
        Lines("Network output", centres[steps], answers, threshold=model.parameters["threshold"]),
    ]
