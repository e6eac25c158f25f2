"""The gain that turns each channel's stored values into microvolts, checked against the EEG."""

from dataclasses import replace

import numpy as np

from portal.eeg import units
from portal.eeg.answers import Answers
from portal.eeg.channels import listed
from portal.eeg.header import MICROVOLTS, UNKNOWN_GAIN, Channel
from portal.eeg.signals import Floats, Signals

WINDOW_S = 2.0
WINDOWS = 32
MAX_MEASURED = 32
BAND_HZ = (1.0, 30.0)
MIN_RATE_HZ = 20.0
PLAUSIBLE_ECG = (10.0, 5000.0)
_VOLTAGES = ("eeg", "eog", "ecg", "emg")


def calibrate(stored: Signals, answers: Answers) -> tuple[list[Channel], list[str]]:
    """The channels with their final unit and gain, and the warnings about those."""
    stated = stored.header.channels
    channels = [_scaled(channel, channel.unit) for channel in stated]
    warnings = []
    witness = "eeg" if any(channel.type == "eeg" for channel in stated) else "eog"
    judged = [index for index, channel in enumerate(stated) if channel.type == witness]
    if answers.unit and not judged:
        judged = [i for i, c in enumerate(stated) if c.type in _VOLTAGES or c.unit in units.CHOICES]
    for unit in dict.fromkeys(stated[index].unit for index in judged):
        group = [index for index in judged if stated[index].unit == unit]
        size = typical_size(stored, group)
        verdict = units.as_told(answers.unit, size) if answers.unit else units.judge(unit, size)
        for index in [*group, *_followers(stored, unit, group)]:
            channels[index] = _scaled(stated[index], verdict.unit, size)
        if verdict.doubt or verdict.unit == UNKNOWN_GAIN:
            some = [stated[index] for index in group] if len(group) < len(judged) else []
            warnings.append(_warning(verdict, some))
    if answers.invert:
        channels = [replace(c, gain=-c.gain) if c.type in _VOLTAGES else c for c in channels]
    return channels, warnings


def typical_size(signals: Signals, indices: list[int]) -> float | None:
    """The median over channels and times of the RMS in BAND_HZ. None where all of it is flat.

    The band leaves out electrode offsets, drift and mains hum, which can each dwarf the EEG.
    """
    sizes = []
    times = _spread_times(signals)
    for index in indices[:: len(indices) // MAX_MEASURED + 1]:
        rate = signals.header.channels[index].rate_hz
        if rate >= MIN_RATE_HZ:
            sizes += [_band_rms(signals.read(index, t, t + WINDOW_S), rate) for t in times]
    alive = [size for size in sizes if size > 0]
    return float(np.median(alive)) if alive else None


def _spread_times(signals: Signals) -> list[float]:
    """Clock times spread evenly over what was recorded."""
    segments = signals.header.segments
    ends = np.cumsum([segment.duration for segment in segments])
    count = int(np.clip(ends[-1] // WINDOW_S, 1, WINDOWS))
    stored = np.arange(count) * ends[-1] / count
    parts = np.searchsorted(ends, stored, side="right")
    return [
        float(segments[part].onset + segments[part].duration - ends[part] + at)
        for part, at in zip(parts, stored, strict=True)
    ]


def _band_rms(window: Floats, rate_hz: float) -> float:
    values = window[np.isfinite(window)]
    if len(values) < 8 or values.min() == values.max():
        return 0.0
    ramp = np.linspace(-1.0, 1.0, len(values))
    values = values - values.mean()
    taper = np.hanning(len(values))
    spectrum = np.fft.rfft((values - ramp * (ramp @ values) / (ramp @ ramp)) * taper)
    hz = np.fft.rfftfreq(len(values), 1 / rate_hz)
    power = np.sum(np.abs(spectrum[(hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])]) ** 2)
    return float(np.sqrt(2 * power / (len(values) * (taper @ taper))))


def _followers(stored: Signals, unit: str, group: list[int]) -> list[int]:
    """The channels that came through the same amplifier as the group, and share its fate."""

    def follows(index: int, channel: Channel) -> bool:
        if unit not in units.IN_MICROVOLTS:
            return channel.type in _VOLTAGES
        if channel.type == "ecg" and unit == "mV":  # The right unit for many an ECG.
            size = typical_size(stored, [index]) or 0.0
            return not units.within(size * units.IN_MICROVOLTS[unit], PLAUSIBLE_ECG)
        return True

    return [
        index
        for index, channel in enumerate(stored.header.channels)
        if channel.unit == unit and index not in group and follows(index, channel)
    ]


def _scaled(channel: Channel, unit: str, size: float | None = None) -> Channel:
    if unit in units.IN_MICROVOLTS:
        return replace(channel, unit=MICROVOLTS, gain=units.IN_MICROVOLTS[unit])
    return replace(channel, unit=unit, gain=units.LEGIBLE / size if size else 1.0)


def _warning(verdict: units.Verdict, some: list[Channel]) -> str:
    outcome = (
        "Unknown gain: the traces are scaled to be legible, and their amplitudes are not µV."
        if verdict.unit == UNKNOWN_GAIN
        else f"The values are taken as {verdict.unit.replace('u', 'µ')}: confirm the unit."
    )
    where = f" ({listed(some)})" if some else ""
    return f"{verdict.doubt}{where}. {outcome}" if verdict.doubt else outcome
