"""From the network's outputs on every channel to one event for each discharge."""

import numpy as np

from detection.methods.hht.inputs import Blocks
from detection.methods.hht.network import Network, Weights
from detection.methods.hht.spectrum import Singles
from detection.methods.hht.waveform import NEGATIVE_BIAS
from detection.methods.interface import Detection

MERGE_BLOCKS = 4
PEAK_BLOCKS = 2
# Blocks that score this share of an event's best belong to it.
PART_SHARE = 0.5


def outputs_of(network: Network, weights: Weights, blocks: Blocks) -> Singles:
    """The rising and the falling output, as (channels, BLOCKS, 2)."""
    return network.respond(weights, blocks.inputs.swapaxes(0, 1), blocks.usable.T).swapaxes(0, 1)


def scores_of(outputs: Singles) -> Singles:
    """A peak is where both outputs are high."""
    scores: Singles = np.minimum(outputs[..., 0], outputs[..., 1])
    return scores


def find_events(blocks: Blocks, scores: Singles, threshold: float) -> list[Detection]:
    """The best-scoring moments, at least 0.3 s apart. A higher threshold only removes events."""
    best = scores.max(axis=0)
    free = (best >= threshold) & (best > 0)
    events = []
    for block in np.argsort(-best, kind="stable")[: np.count_nonzero(free)]:
        if free[block]:
            free[max(block - MERGE_BLOCKS, 0) : block + MERGE_BLOCKS + 1] = False
            near = slice(max(block - PEAK_BLOCKS, 0), block + PEAK_BLOCKS + 1)
            events.append(_event(blocks, scores, near, float(best[block])))
    return sorted(events, key=lambda event: event.onset)


def _event(blocks: Blocks, scores: Singles, near: slice, score: float) -> Detection:
    """The network says whether; the highest of the waves that it accepts says when and where."""
    parts = scores[:, near] >= PART_SHARE * score
    signed = blocks.heights[:, near]
    heights = np.where(parts, np.maximum(signed, -NEGATIVE_BIAS * signed), -1)
    row, column = np.unravel_index(heights.argmax(), heights.shape)
    rows = [r for r in np.argsort(-heights.max(axis=1), kind="stable") if parts[r].any()]
    return Detection(
        onset=round(float(blocks.times[:, near][row, column]), 3),
        duration=0.0,
        kind="spike",
        channel=blocks.channels[row].label,
        score=score,
        details={
            "channels": list(dict.fromkeys(blocks.channels[r].label for r in rows)),
            "polarity": "negative" if signed[row, column] < 0 else "positive",
            "times_background": round(float(blocks.sizes[:, near][row, column]), 1),
        },
    )
