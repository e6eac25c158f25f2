"""What a reader is shown of a seizure: where it leads, and how it changes."""

import math

import numpy as np
from scipy.special import expit

from detection.methods.apen.features import mean_of_top
from detection.methods.interface import Detection, Image, Lines
from detection.methods.seizures import events
from detection.methods.seizures.inputs import ictal_strength
from detection.methods.seizures.measures import APEN, BANDS, BANDS_HZ, RHYTHM, SPECTRUM, SPECTRUM_HZ
from detection.methods.seizures.naming import leading_channels
from detection.methods.seizures.reading import Reading
from portal.eeg.signals import Floats

LEADING_S = 12
AROUND_S, MOST_S = 30, 600
SHOWN_BANDS = range(1, 5)


def leading(reading: Reading, seizure: range) -> str:
    """The channels in which a rhythm has risen most in the seizure's first seconds."""
    measures, channels = reading.measured.during(seizure[:LEADING_S]), reading.measured.channels
    strength = ictal_strength(measures, reading.background(seizure.start), channels)
    return leading_channels(channels, strength)


def panels(
    reading: Reading, detection: Detection, duration_s: float, threshold: float
) -> list[Lines | Image]:
    """The measures are those of the leading channels. The decision is that of all."""
    onset = math.floor(detection.onset)
    stop = min(detection.onset + min(detection.duration, MOST_S) + AROUND_S, duration_s)
    seconds = range(max(onset - AROUND_S, 0), max(math.ceil(stop), onset + 1))
    times, rows = np.array(seconds) + 0.5, _rows_named(reading, detection.channel)
    measures = reading.measured.during(seconds)[:, rows].astype(np.float64)
    level = _mean(measures)
    rise = 10 * _mean(measures - reading.background(onset)[rows])
    regularity = {"ApEn": level[:, APEN], "Rhythm": level[:, RHYTHM]}
    bands = {"{}–{} Hz".format(*BANDS_HZ[band]): rise[:, BANDS][:, band] for band in SHOWN_BANDS}
    decision = {
        "Each second": expit(reading.log_odds(seconds)),
        "Smoothed": expit(events.evidence(reading.log_odds, seconds)),
    }
    hz = SPECTRUM_HZ.astype(np.float64)
    return [
        Lines("ApEn and rhythm", times, regularity),
        Lines("Band powers", times, bands, "dB over background"),
        Image("Spectrum over background", times, hz, rise[:, SPECTRUM].T.clip(min=0)),
        Lines("Decision", times, decision, threshold=threshold),
    ]


def _rows_named(reading: Reading, names: str) -> list[int]:
    """All of them, if the channels have been renamed since."""
    labels = [channel.label for channel in reading.measured.channels]
    named = [row for row, label in enumerate(labels) if label in (names, *names.split(", "))]
    return named or list(range(len(labels)))


def _mean(values: Floats) -> Floats:
    return mean_of_top(values, 1.0)
