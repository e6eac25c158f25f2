"""The steps from a trace to a divergence, as panels."""

import numpy as np

from detection.methods.cwd import minutes
from detection.methods.cwd.distribution import HZ, RATE_HZ
from detection.methods.cwd.scale import VARIANTS, Scale
from detection.methods.cwd.segments import CORE, INSTANT_S, SEGMENT_S
from detection.methods.interface import Detection, Image, Lines
from detection.methods.model import Model
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals

SHOWN_S = 3.0


def panels(signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
    """With the options of the run that made the detection."""
    if not 0 <= detection.onset < signals.header.duration_s:
        raise BadInput(f"the recording has no usable EEG at {detection.onset:g} s")
    options = detection.details.get("options", {})
    svd, index = options.get("svd", VARIANTS[0]), int(detection.onset // minutes.MINUTE_S)
    minute = minutes.measure(signals, index, svd == "on", options.get("reference"))
    instants = minute.start + np.arange(len(minute.head)) * INSTANT_S
    shown = np.abs(instants - detection.onset) <= SHOWN_S / 2
    row = _row(minute, detection)
    channel, reference = minute.eeg.channels[row], minute.references[row]

    times = minute.eeg.start + np.arange(minute.eeg.values.shape[1]) / RATE_HZ
    samples = np.abs(times - detection.onset) <= SHOWN_S / 2
    trace = {channel.label: minute.eeg.values[row, samples]}
    plane = np.vstack([segment.planes[row, CORE] for segment in minute.segments])[shown]
    curves = {
        channel.label: minute.channels[row, shown].astype(np.float64),
        "Across the head, which decides": minute.head[shown].astype(np.float64),
    }
    picture = f"Choi-Williams distribution, {'after' if svd == 'on' else 'without'} SVD"
    against = (
        f"Divergence from the {'automatic' if reference.automatic else 'chosen'} reference, "
        f"{reference.start:g} to {reference.start + SEGMENT_S:g} s"
    )
    unit = channel.unit.replace("uV", "µV")
    level = Scale.of(model, svd).divergence(model.parameters["threshold"])
    return [
        Lines(f"{channel.label} as analysed", times[samples], trace, unit, negative_up=True),
        Image(picture, instants[shown], HZ, plane.T.astype(np.float64)),
        Lines(against, instants[shown], curves, threshold=level if level < np.inf else None),
    ]


def _row(minute: minutes.Minute, detection: Detection) -> int:
    """Of the channels with the detection's name, or else of all, the one with the highest wave."""
    sample = round((detection.onset - minute.eeg.start) * RATE_HZ)
    heights = np.abs(minute.eeg.values[:, sample])
    rows = np.flatnonzero(np.isfinite(heights)).tolist()
    if not rows:
        raise BadInput(f"the recording has no usable EEG at {detection.onset:g} s")
    named = [row for row in rows if minute.eeg.channels[row].label == detection.channel]
    return int(max(named or rows, key=lambda row: heights[row]))
