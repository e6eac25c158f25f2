"""How far the breaths have dropped from their baseline, moment by moment."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.signals import Floats, Signals
from portal.eeg.spans import Span

RATE_HZ = 4
LEAST_RATE_HZ = 2.0
BAND = Band(None, 0.7)
"""Without the heartbeat, which shows in an open airway, and a CPAP device's probing."""
WINDOW_S, EDGE_S = 9, 0.5
"""The filter smears a breath into the pause by EDGE_S, so a quiet WINDOW_S is a pause of 10 s."""
BASELINE_S = 120
BASELINE_RANK = 0.75
"""Among the windows before. The AASM takes the larger breaths where breathing is unstable."""
LONGEST_S = 120.0
MARGIN_S = 600.0
LEAST_SHARE = 0.15
"""Of the breaths all around. Under a lower baseline the sensor is off."""
PLAUSIBLE_SPO2 = (50, 100)
BEFORE_S, AFTER_S = 20, 45
GLANCES, GLANCE_S, NEARLY = 40, 30.0, 0.8
BREATHS_HZ = (0.1, 1.0)
_DERIVED = re.compile(r"lim|leak|snor|flatten", re.IGNORECASE)
"""Named after the flow or its sensor, but not the breaths."""
_LITRES = re.compile(r"(m?l|lit(re|er)s?) ?/|lp[ms]$", re.IGNORECASE)


def flow_channel(signals: Signals) -> int:
    """The first that shows breaths about as often as any. A lab leaves unused inputs in a file."""
    flows = [
        index
        for index, channel in enumerate(signals.header.channels)
        if channel.type == "airflow" and channel.rate_hz >= LEAST_RATE_HZ
        if not _DERIVED.search(channel.name)
    ]
    if not flows:
        raise BadInput(
            f"the recording has no airflow channel sampled at {LEAST_RATE_HZ:g} Hz or more"
        )
    if len(flows) == 1:
        return flows[0]
    glances = _glances(signals)
    alive = {i: sum(_breathes(signals, i, span) for span in glances) for i in flows}
    return next(index for index in flows if alive[index] >= NEARLY * max(alive.values()))


def _glances(signals: Signals) -> list[Span]:
    """Stretches spread evenly over what was recorded."""
    starts = [
        at for start, stop in signals.header.recorded for at in np.arange(start, stop, GLANCE_S)
    ]
    return [(at, at + GLANCE_S) for at in starts[:: len(starts) // GLANCES + 1]]


def _breathes(signals: Signals, channel: int, span: Span) -> bool:
    """Whether most of what moves there does so at the pace of breaths, unlike an idle input."""
    values = signals.read(channel, *span)
    values = values[np.isfinite(values)]
    if len(values) < 2 or not np.ptp(values):
        return False
    power = np.abs(np.fft.rfft(values - values.mean())) ** 2
    hz = np.fft.rfftfreq(len(values), 1 / signals.header.channels[channel].rate_hz)
    return bool(power[(hz >= BREATHS_HZ[0]) & (hz <= BREATHS_HZ[1])].sum() > power.sum() / 2)


def is_cpap(signals: Signals) -> bool:
    """Only a device measures litres. A cannula or a thermistor does not."""
    return bool(_LITRES.match(signals.header.channels[flow_channel(signals)].unit))


@dataclass(frozen=True)
class Breathing:
    """At RATE_HZ from `times[0]` on. NaN where a signal is missing or makes no sense.

    Attributes:
        drop: From 0 to 1, of the WINDOW_S around each moment against the baseline before it.
        oxygen: SpO2 in per cent.
    """

    times: Floats
    flow: Floats
    drop: Floats
    oxygen: Floats

    @classmethod
    def around(cls, signals: Signals, span: Span) -> Self:
        steps = np.arange(round((span[0] - MARGIN_S) * RATE_HZ), (span[1] + MARGIN_S) * RATE_HZ)
        times = steps / RATE_HZ
        flow = _read(signals, flow_channel(signals), times, BAND)
        return cls(times, flow, _drop(flow), _oxygen(signals, times))

    def pauses(self, level: float) -> list[tuple[Span, float]]:
        """Each stretch of at least 10 s that drops by `level`, with its deepest drop."""
        reach = WINDOW_S / 2 + EDGE_S
        quiet = [(self.times[a], self.times[b - 1]) for a, b in spans.runs(self.drop >= level)]
        return [
            ((float(start - reach), float(stop + reach)), self._most(self.drop, start, stop))
            for start, stop in spans.merge(quiet, WINDOW_S)
        ]

    def desaturation(self, span: Span) -> float:
        """Points of SpO2 lost by a while after the span. NaN where the probe did not show it."""
        before = self._most(self.oxygen, span[0] - BEFORE_S, span[0] + BEFORE_S / 2)
        return before + self._most(-self.oxygen, span[0] + BEFORE_S / 2, span[1] + AFTER_S)

    def _most(self, values: Floats, start: float, stop: float) -> float:
        inside = values[np.searchsorted(self.times, start) : np.searchsorted(self.times, stop) + 1]
        return float(np.fmax.reduce(inside, initial=np.nan))


def _oxygen(signals: Signals, times: Floats) -> Floats:
    """From the probe that shows it for longest."""
    readings = [np.nan * times]
    for index, channel in enumerate(signals.header.channels):
        if channel.type == "spo2" and not re.search(r"(?i)stat|qual|pleth|pulse", channel.name):
            values = _read(signals, index, times, Band())
            values[(values < PLAUSIBLE_SPO2[0]) | (values > PLAUSIBLE_SPO2[1] + 0.5)] = np.nan
            readings.append(values)
    return max(readings, key=lambda values: int(np.isfinite(values).sum()))


def _read(signals: Signals, channel: int, times: Floats, band: Band) -> Floats:
    rate = signals.header.channels[channel].rate_hz
    samples = np.rint(times * rate).astype(int)
    values = signals.read_samples(channel, samples[0], samples[-1] + 1)
    values[np.isinf(values)] = np.nan
    sampled: Floats = band.apply(values, rate)[samples - samples[0]]
    return sampled


def _drop(flow: Floats) -> Floats:
    half = WINDOW_S * RATE_HZ // 2
    padded = np.pad(flow, half, constant_values=np.nan)
    swing: Floats = np.ptp(sliding_window_view(padded, 2 * half + 1), axis=1)
    if np.isnan(swing).all():
        return swing
    before = np.pad(swing[::RATE_HZ], (BASELINE_S + WINDOW_S, 0), constant_values=np.nan)
    ordered = np.sort(sliding_window_view(before, BASELINE_S)[: -WINDOW_S - 1], axis=1)
    known = np.isfinite(ordered).sum(axis=1)
    baseline = ordered[np.arange(len(ordered)), (BASELINE_RANK * known).astype(int)]
    off = baseline <= LEAST_SHARE * np.nanpercentile(swing, 75) + 1e-9 * np.nanmax(np.abs(flow))
    baseline[off | (known < BASELINE_S / 6)] = np.nan
    drop: Floats = (1 - swing / np.repeat(baseline, RATE_HZ)[: len(swing)]).clip(0, 1)
    return drop
