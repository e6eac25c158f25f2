"""From judged candidates to detections: one for each discharge, with what a reader is told."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from detection.methods.hht.head import SITES
from detection.methods.interface import Detection
from detection.methods.spikes import features, network
from detection.methods.spikes.candidates import Candidates, Indices
from detection.methods.spikes.context import describe_in_context
from detection.methods.spikes.criteria import Wave
from detection.methods.spikes.pages import RATE_HZ, Singles

APART_S = 0.25
SAME_WAVE_S = 0.12
EMBEDDED = np.array([-12, -8, -5, -3, -2, 2, 3, 5, 8, 12])
EMBEDDED_SLOW = np.array([-20, 16, 26, 38])


def scores_of(found: Candidates, weights: Mapping[str, Singles]) -> Singles:
    scores: Singles = expit(network.log_odds(weights, describe_in_context(found, weights)))
    return scores


def find_events(found: Candidates, scores: Singles, threshold: float) -> list[Detection]:
    """The best candidate of each neighbourhood. The threshold only chooses among these."""
    times, free = found.times, np.ones(len(found), bool)
    events = []
    for best in np.argsort(-scores, kind="stable"):
        score = round(float(scores[best]), 4)
        if score < threshold:
            break
        if free[best]:
            # The phases of one discharge score alike, and the reader wants the largest.
            phases = free & (np.abs(times - times[best]) <= SAME_WAVE_S)
            peak = int(np.argmax(phases * (scores + 1e-9) * found.heights**2))
            free &= np.abs(times - times[peak]) > APART_S
            events.append(_detection(found, peak, score))
    return sorted(events, key=lambda event: event.onset)


def _detection(found: Candidates, peak: int, score: float) -> Detection:
    page, row, sample = found.page, int(found.rows[peak]), int(found.samples[peak])
    wave = Wave.at(page, row, sample)
    embedding = [round(float(value), 2) + 0.0 for value in _embedding(wave)]
    details = wave.evidence() | {"embedding": embedding}
    onset = round(float(found.times[peak]), 3)
    duration = round((wave.last - wave.first) / RATE_HZ, 3)
    return Detection(onset, duration, "spike", page.channels[row].label, score, details)


def _embedding(wave: Wave) -> Singles:
    """31 numbers: where (the field at SITES, of length 1), the shape (14), polarity and size."""
    page, row, sample = wave.page, wave.row, wave.sample
    field = page.bands["sharp"][:, sample] / page.bands["sharp"][row, sample]
    # Squaring leaves the focus, and quiets the background on the other electrodes.
    field = field * np.abs(field)
    if page.head.place.any():
        where = field @ page.head.to_sites
    else:
        where = np.bincount(np.arange(len(field)) % len(SITES), field, len(SITES))
    height, slow = page.bands["sharp"][row, sample], page.bands["slow"][row]
    near: Indices = sample + EMBEDDED
    shape = np.append(page.traces[row, near] - slow[sample], slow[sample + EMBEDDED_SLOW])
    parts = (
        where / max(float(np.linalg.norm(where)), 0.1),
        0.25 * features.squeeze(shape / height),
        [0.25 * np.sign(height), 0.3 * np.log(abs(height) / 30)],
    )
    return np.concatenate(parts).astype(np.float32)
