"""The 8 s epochs of a recording: at each photic train, or at rest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from detection.methods.interface import Skip
from detection.methods.prepare import read_eeg
from detection.methods.wavelet.photic import Train
from portal.eeg import spans
from portal.eeg.electrodes import EARS
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.montages import CHAINS
from portal.eeg.signals import Signals

Array = NDArray[Any]

RATE_HZ = 250.0
LOWEST_RATE_HZ = 75.0
BAND = Band(1.0, 45.0, (50.0, 60.0))
"""Wider than the 8–30 Hz that the wavelets take of it, for the methods it is compared with."""
EPOCH_S, MARGIN_S = 8.0, 0.5
PADDED_S = EPOCH_S + 2 * MARGIN_S
BINS = round(48 * PADDED_S)
MOST_UNUSABLE = 0.25
"""The share of electrodes that an epoch may lack."""
COMMON = 0.8
"""The share of recordings that must have an electrode, or photic trains, for a model to use it."""
MOST_ELECTRODES = 32
_FEWEST_RESTS = 4
_READ_S = 120.0


@dataclass(frozen=True)
class Epochs:
    """One recording's epochs, as spectra, in which filters and wavelets are products.

    Attributes:
        spectra: (epochs, electrodes, BINS) of each epoch with its margins. An electrode that is
            flat or missing in an epoch is all zero there.
        baseline: The amplitude spectra of the rest before each train, for photic epochs alone.
    """

    onsets: Array
    titles: Array
    spectra: Array
    baseline: Array | None = None
    skips: Sequence[Skip] = ()

    def scaled(self) -> Self:
        """ERD/ERS: each frequency as a multiple of its amplitude at rest."""
        rest = _amplitude(self.spectra).mean(0) if self.baseline is None else self.baseline
        ratio = np.divide(self.spectra, rest, out=np.zeros_like(self.spectra), where=rest > 0)
        return replace(self, spectra=ratio)

    def of(self, rows: Sequence[int]) -> Self:
        """These electrodes alone."""
        baseline = None if self.baseline is None else self.baseline[:, rows]
        return replace(self, spectra=self.spectra[:, rows], baseline=baseline)


def electrodes_of(signals: Signals) -> list[str]:
    """The labels of the scalp channels that are sampled fast enough."""
    labels = (
        channel.label
        for channel in signals.header.channels
        if channel.type == "eeg" and channel.rate_hz >= LOWEST_RATE_HZ
        if channel.electrode and channel.electrode not in EARS
    )
    return list(dict.fromkeys(labels))


def common_electrodes(recordings: Sequence[Signals]) -> list[str]:
    """Those that most recordings share. Of a dense cap, the 10-20 system's."""
    counts = Counter(label for signals in recordings for label in electrodes_of(signals))
    common = [label for label, count in counts.items() if count >= COMMON * len(recordings)]
    standard = {name for chain in CHAINS["longitudinal"] for name in chain.split()}
    if standard <= set(common):
        common = [label for label in common if label in standard]
    if len(common) < 2:
        raise BadInput(
            f"{COMMON:.0%} of the recordings must share at least 2 named scalp electrodes sampled "
            f"at {LOWEST_RATE_HZ:g} Hz or more, and they share {len(common)}"
        )
    return common[:MOST_ELECTRODES]


def photic_epochs(
    signals: Signals, electrodes: Sequence[str], trains: Sequence[Train], most: int
) -> Epochs:
    """From the start of each train."""
    trains = [trains[index] for index in _spread(len(trains), most)]
    titles = [f"Photic, {train.hz:g} Hz" if train.hz else "Photic" for train in trains]
    epochs = read_epochs(signals, electrodes, [train.onset for train in trains], titles)
    before, _ = _read(signals, electrodes, list(epochs.onsets - EPOCH_S))
    return replace(epochs, baseline=_amplitude(before))


def rest_epochs(
    signals: Signals, electrodes: Sequence[str], trains: Sequence[Train], most: int
) -> Epochs:
    """The rest before each train, or with few trains, from all over the recording."""
    lit = [(train.onset, train.onset + train.duration) for train in trains]
    dark = spans.subtract(signals.header.recorded, lit)
    onsets = [
        train.onset - EPOCH_S
        for train in trains
        if any(start <= train.onset - EPOCH_S and train.onset <= stop for start, stop in dark)
    ]
    if len(onsets) < _FEWEST_RESTS:
        onsets = [onset for span in dark for onset in _tiles(*span)]
    onsets = [onsets[index] for index in _spread(len(onsets), most)]
    return read_epochs(signals, electrodes, onsets, ["Rest"] * len(onsets))


def read_epochs(
    signals: Signals, electrodes: Sequence[str], onsets: Sequence[float], titles: Sequence[str]
) -> Epochs:
    """Those of the epochs that can be used. Raises BadInput if none can."""
    absent = [label for label in electrodes if label not in electrodes_of(signals)]
    if len(absent) > MOST_UNUSABLE * len(electrodes):
        raise BadInput(
            f"the recording lacks {len(absent)} of the model's {len(electrodes)} electrodes, or "
            f"has them below {LOWEST_RATE_HZ:g} Hz: {', '.join(absent)}"
            f"{_other_reference(signals, absent)}"
        )
    spectra, skips = _read(signals, electrodes, onsets)
    usable = (~spectra.any(2)).mean(1) <= MOST_UNUSABLE
    if not usable.any():
        raise BadInput(
            f"the recording has no {EPOCH_S:g} s in which most electrodes are neither flat nor "
            f"missing"
        )
    times = np.array(onsets)
    skips += [Skip(at, at + EPOCH_S, "", "too few electrodes") for at in times[~usable].tolist()]
    return Epochs(times[usable], np.array(titles)[usable], spectra[usable], None, skips)


def _other_reference(signals: Signals, absent: Sequence[str]) -> str:
    """Coherence depends on the reference, so such a channel cannot stand in."""
    own = {label.partition("-")[0]: label for label in electrodes_of(signals)}
    for label in absent:
        if other := own.get(label.partition("-")[0]):
            return f". Its reference differs: it has {other} for {label}"
    return ""


def _tiles(start: float, stop: float) -> Iterator[float]:
    """Centred, so that what is left over serves as their margins."""
    count = int((stop - start) // EPOCH_S)
    first = start + (stop - start - count * EPOCH_S) / 2
    return (first + index * EPOCH_S for index in range(count))


def _spread(count: int, most: int) -> list[int]:
    return [round(at) for at in np.linspace(0, count - 1, min(count, most))]


def _read(
    signals: Signals, electrodes: Sequence[str], onsets: Sequence[float]
) -> tuple[Array, list[Skip]]:
    spectra = np.zeros((len(onsets), len(electrodes), BINS), np.complex64)
    size, margin = round(PADDED_S * RATE_HZ), round(MARGIN_S * RATE_HZ)
    skips: list[Skip] = []
    for _, group in groupby(enumerate(onsets), key=lambda pair: pair[1] // _READ_S):
        near = dict(group)
        start, stop = min(near.values()) - MARGIN_S, max(near.values()) + PADDED_S
        eeg = read_eeg(signals, start, stop, RATE_HZ, BAND)
        rows = {channel.label: row for row, channel in reversed(list(enumerate(eeg.channels)))}
        present = [at for at, label in enumerate(electrodes) if label in rows]
        values = eeg.values[[rows[electrodes[at]] for at in present]]
        for index, onset in near.items():
            first = max(round((onset - MARGIN_S - eeg.start) * RATE_HZ), 0)
            part = values[:, first : first + size]
            # Resampling can lose a sample or two at the very edge of a recording.
            whole = np.isnan(part[:, margin:-margin]).sum(1, keepdims=True) <= 4
            part = np.nan_to_num(part) * whole
            spectra[index, present] = fft.rfft(part, size, norm="forward")[:, :BINS]
            skips += [s for s in eeg.skips_in((onset, onset + EPOCH_S)) if s.channel in electrodes]
    return spectra, skips


def _amplitude(spectra: Array) -> Array:
    """Smoothed over about 1 Hz."""
    smooth: Array = gaussian_filter1d(np.abs(spectra) ** 2, PADDED_S / 2, axis=-1)
    return np.sqrt(smooth)
