"""The panels that show why a wave was proposed."""

import numpy as np

from detection.methods.interface import Detection, Image, Lines
from detection.methods.model import Model
from detection.methods.spikes import pages
from detection.methods.spikes.candidates import LEAST_STRENGTH, Indices, find_candidates, strengths
from detection.methods.spikes.events import APART_S, scores_of
from detection.methods.spikes.pages import RATE_HZ, Page, Singles
from portal.eeg.signals import Floats, Signals

REACH = 192
CHANNELS = 6
LOOK_ALIKES = 8
ALIKE = 0.7


def panels(signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
    """There are none where the EEG under the detection is unusable."""
    page = pages.page_of(pages.read(signals, int(detection.onset // pages.PAGE_S)))
    if page is None:
        return []
    peak = round((detection.onset - page.start) * RATE_HZ)
    shown = np.arange(peak - REACH, peak + REACH + 1).clip(0, page.traces.shape[1] - 1)
    times = page.start + shown / RATE_HZ
    labels = [channel.label for channel in page.channels]
    by_size = np.argsort(-np.abs(page.bands["sharp"][:, shown[REACH]])).tolist()
    own = next((row for row in by_size if labels[row] == detection.channel), by_size[0])
    rows = list(dict.fromkeys([own, *by_size]))[:CHANNELS]

    def curve(values: Singles, row: int) -> Floats:
        return np.where(page.usable[row, shown], values[row, shown], np.nan).astype(float)

    found = find_candidates(page)
    scores = np.zeros(page.traces.shape[1])
    np.maximum.at(scores, found.samples, scores_of(found, model.arrays))
    parts = {labels[own]: curve(page.traces, own), "Slow part": curve(page.bands["slow"], own)}
    if alike := _look_alikes(page, shown[REACH], np.unique(found.samples)):
        mean = page.traces[own, np.add.outer(alike, np.arange(-REACH, REACH + 1))].mean(axis=0)
        parts[f"Mean of {len(alike)} like it nearby"] = mean.astype(float)
    field = {labels[row]: curve(page.traces, row) for row in rows}
    standing = {labels[own]: curve(strengths(page), own)}
    threshold = model.parameters["threshold"]
    return [
        Lines("Where it is largest", times, field, "µV", stacked=True, negative_up=True),
        Lines("Its shape", times, parts, "µV", negative_up=True),
        Lines("Sharp part against the background", times, standing, "SD", threshold=LEAST_STRENGTH),
        Lines("Score of each candidate", times, {"Score": scores[shown]}, threshold=threshold),
    ]


def _look_alikes(page: Page, peak: int, samples: Indices) -> list[int]:
    """The other peaks on the page with nearly this one's shape and field, the likest first."""
    snippets = page.bands["sharp"][:, np.add.outer(np.append(samples, peak), np.arange(-8, 13))]
    flat = snippets.transpose(1, 0, 2).reshape(len(samples) + 1, -1)
    flat /= np.linalg.norm(flat, axis=1, keepdims=True) + 1e-9
    cosines, taken = flat[:-1] @ flat[-1], [peak]
    for index in np.argsort(-cosines):
        if cosines[index] >= ALIKE and min(abs(samples[index] - taken)) > APART_S * RATE_HZ:
            taken.append(int(samples[index]))
    return taken[1 : LOOK_ALIKES + 1]
