"""The reference and the scale in which the spike detectors look at EEG."""

from collections.abc import Sequence

import numpy as np

from portal.eeg.header import MICROVOLTS, Channel
from portal.eeg.signals import Floats

FEWEST_TO_REFER = 6
USUAL_MEDIAN_UV = 6.0


def refer_and_scale(channels: Sequence[Channel], traces: Floats) -> None:
    """In place, to the `midmean`. Channels of unknown gain are brought to the usual size."""
    referential = [row for row, channel in enumerate(channels) if not channel.reference]
    if len(referential) >= FEWEST_TO_REFER:
        traces[referential] -= midmean(traces[referential])
    unscaled = [row for row, channel in enumerate(channels) if channel.unit != MICROVOLTS]
    if unscaled and (level := np.nanmedian(np.abs(traces[unscaled]))) > 0:
        traces[unscaled] *= USUAL_MEDIAN_UV / level


def midmean(traces: Floats) -> Floats:
    """The mean of the middle half of the channels: a reference that a spike or a pop hardly moves.

    It is zero where too few channels have a sample.
    """
    ordered = np.sort(traces.T, axis=1)
    present = np.isfinite(ordered).sum(axis=1)
    reference = np.zeros(len(ordered))
    for count in np.unique(present[present >= FEWEST_TO_REFER]):
        these = present == count
        reference[these] = ordered[these, count // 4 : count - count // 4].mean(axis=1)
    return reference
