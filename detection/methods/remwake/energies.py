"""The two published measures, in 21 windows of each epoch."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detection.methods import epochs
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import MICROVOLTS, Channel
from portal.eeg.hypnogram import EPOCH_S
from portal.eeg.signals import Floats, Signals

VERSION = 1
BAND = Band(0.3, 35.0, (50.0, 60.0))
LEAST_RATE_HZ = 32.0
WINDOW_S = 10
WINDOWS = int(EPOCH_S) - WINDOW_S + 1
USUAL_UV = 15.0
"""The median size of a night's EOG, which one of unknown gain is scaled to."""
_SIDES = (r"\bl[oue]|\be1|left|eog\W?l|eog\W?1|eyel", r"\br[oue]|\be2|right|eog\W?r|eog\W?2|eyer")
_VERTICAL = r"\bv\W?eog|eog\W?v|vert"
_HORIZONTAL = r"\bh\W?eog|eog\W?h|horiz"
_ACROSS = r"\b([lr]oc|e[12])\W+([lr]oc|e[12])\b"


def eog_pair(signals: Signals) -> tuple[int, int]:
    """The left and the right channel: by their names, or else the first two."""
    channels = signals.header.channels
    eogs = [i for i, c in enumerate(channels) if _is_of_one_eye(c) and c.rate_hz >= LEAST_RATE_HZ]
    left = min(eogs, key=lambda index: not _is(channels[index], 0), default=None)
    rest = [i for i in eogs if left is not None and i != left]
    rest = [i for i in rest if channels[i].rate_hz == channels[left or 0].rate_hz]
    if left is None or not rest:
        raise BadInput(
            f"the recording has no left and right EOG at one rate of {LEAST_RATE_HZ:g} Hz or more"
        )
    return left, min(rest, key=lambda index: not _is(channels[index], 1))


def _is_of_one_eye(channel: Channel) -> bool:
    """A horizontal and a vertical EOG do not move against each other, so REM would seem wake."""
    sided = _is(channel, 0) or _is(channel, 1)
    both = _named(channel, _ACROSS) or (_named(channel, _HORIZONTAL) and not sided)
    return channel.type == "eog" and not both and not _named(channel, _VERTICAL)


def _is(channel: Channel, side: int) -> bool:
    return _named(channel, _SIDES[side])


def _named(channel: Channel, pattern: str) -> bool:
    return bool(re.search(pattern, channel.name.replace("_", " "), re.IGNORECASE))


def gain_is_known(signals: Signals) -> bool:
    return signals.header.channels[eog_pair(signals)[0]].unit == MICROVOLTS


def energies(signals: Signals, night: range) -> Floats:
    """(epochs, 2, WINDOWS): the root of the negative correlation's, and the log of the left EOG's.

    NaN for an epoch in which either channel is unusable.
    """
    pair = eog_pair(signals)
    found = epochs.measured(night, lambda part: _measure(signals, pair, part))
    if not gain_is_known(signals) and np.isfinite(found).any():
        found[:, 1] += np.log(USUAL_UV**2) - np.nanmedian(found[:, 1])
    return found


def _measure(signals: Signals, pair: tuple[int, int], part: range) -> Floats:
    left, right = (_by_second(epochs.read(signals, channel, part, BAND)) for channel in pair)
    one, other = (side - side.mean(axis=2, keepdims=True) for side in (left, right))
    spread = np.sqrt(np.sum(one**2, axis=2) * np.sum(other**2, axis=2))
    opposed = np.minimum(np.sum(one * other, axis=2) / (spread + 1e-30), 0)
    each_second = np.stack([opposed**2, np.mean(left**2, axis=2) + 0 * opposed], axis=1)
    correlation, power = (
        sliding_window_view(each_second, WINDOW_S, axis=2).mean(axis=3).swapaxes(0, 1)
    )
    return np.stack([np.sqrt(correlation), np.log(power + 1e-30)], axis=1)


def _by_second(values: Floats) -> Floats:
    seconds = int(EPOCH_S)
    return values[:, : values.shape[1] // seconds * seconds].reshape(len(values), seconds, -1)
