"""From drops in the flow to apneas and hypopneas."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from detection.methods.apnea.flow import LONGEST_S, Breathing
from detection.methods.interface import Detection
from portal.eeg import spans
from portal.eeg.spans import Span

Drops = Mapping[str, float]
DROPS = {"sensor": 0.9, "cpap": 0.8, "confirmed": 0.3, "unconfirmed": 0.45}
"""The least drop of an apnea by its source, and of a hypopnea with and without SpO2 to judge by."""
DESATURATION = 3.0
UNCONFIRMED_S = 15.0
"""Shorter dips are common in normal breathing."""
SLOPE = 20.0


def find_events(breathing: Breathing, apnea: float, drops: Drops, channel: str) -> list[Detection]:
    """A score of 0.5 is a drop that just counts. An apnea takes the place of its hypopnea."""

    def event(kind: str, span: Span, depth: float, level: float) -> Detection:
        lost = breathing.desaturation(span)
        details = {
            "drop": round(depth, 2),
            "desaturation": None if math.isnan(lost) else round(lost, 1),
        }
        score = round(float(expit(SLOPE * (depth - level))), 4)
        return Detection(span[0], span[1] - span[0], kind, channel, score, details)

    found = [event("apnea", *pause, apnea) for pause in breathing.pauses(apnea)]
    taken = [(one.onset, one.onset + one.duration) for one in found]
    for name in ("confirmed", "unconfirmed"):
        for span, depth in breathing.pauses(drops[name]):
            lost = breathing.desaturation(span)
            unjudged = math.isnan(lost) and span[1] - span[0] >= UNCONFIRMED_S
            counts = lost >= DESATURATION - 0.01 if name == "confirmed" else unjudged
            if counts and not spans.intersect([span], taken):
                found.append(event("hypopnea", span, depth, drops[name]))
                taken.append(span)
    unknown = blind_spans(breathing)
    return [one for one in found if _is_breathing_event(one, unknown)]


def blind_spans(breathing: Breathing) -> list[Span]:
    """Where the flow is missing, or there are no breaths to compare with."""
    times = breathing.times
    return [(float(times[a]), float(times[b - 1])) for a, b in spans.runs(np.isnan(breathing.drop))]


def _is_breathing_event(found: Detection, unknown: list[Span]) -> bool:
    """One that never ends in breaths is a mask or a cannula coming off."""
    start, stop = found.mark().reach
    return found.duration <= LONGEST_S and not spans.intersect(
        [((start + stop) / 2, stop)], unknown
    )
