"""A seizure's leading channels, as a label names them."""

from collections.abc import Sequence

import numpy as np

from portal.eeg.header import Channel
from portal.eeg.signals import Floats

MOST_LEADING = 3
NEAR_BEST = 0.2
"""In bels, as the strengths are."""


def leading_channels(channels: Sequence[Channel], strength: Floats) -> str:
    """The strongest channel and those that come near it, strongest first, as "F7, T7"."""
    known = np.where(np.isfinite(strength), strength, -np.inf)
    order = np.argsort(-known, kind="stable")
    near = [order[0], *(row for row in order[1:] if known[row] > known[order[0]] - NEAR_BEST)]
    # A name of the file's own may be long, or hold a comma, so it stands alone.
    if not all(channels[row].electrode for row in near):
        return channels[int(order[0])].label
    return ", ".join(list(dict.fromkeys(channels[row].label for row in near))[:MOST_LEADING])
