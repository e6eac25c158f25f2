"""The part of a recording that a decomposition learns from."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from portal.eeg import spans
from portal.eeg.channels import listed
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Header
from portal.eeg.signals import Floats, Signals

SHORTEST_S, LONGEST_S = 10.0, 1200.0
LEAD_IN_S = 20.0
"""A seizure is decomposed together with the EEG before it, against which its rhythms start."""
FEWEST_CHANNELS = 3
SLOWEST_HZ = 50.0
# Drift is not a source, and would take up components.
BAND = Band(1.0, 40.0, (50.0, 60.0))
WORKING_HZ = 120.0
FLAT_SHARE = 0.01
MISSING_SHARE = 0.2


@dataclass(frozen=True)
class Excerpt:
    """Band-passed, and thinned to `rate_hz`.

    Attributes:
        channels: The index in the header of each row of `values`.
        values: Of shape (channels, samples). A sample that any channel lacks is NaN in all.
        levels: Each channel's median before filtering.
        eyes: The EOG channels at the same moments, of shape (any, samples).
        notes: What was left out, and why.
    """

    start: float
    rate_hz: float
    channels: tuple[int, ...]
    values: Floats
    levels: Floats
    eyes: Floats
    notes: tuple[str, ...]


def check_span(header: Header, start: float, duration: float, seizure: bool) -> spans.Span:
    """The span to decompose, cut at the recording's end. Raises BadInput if it cannot be."""
    if not 0 <= start < header.duration_s:
        raise BadInput(f"The start must be from 0 to {header.duration_s:g} s, not {start:g} s.")
    stop = min(start + duration, header.duration_s)
    if stop - start > LONGEST_S:
        raise BadInput(f"ICA takes at most {LONGEST_S:g} s, not {stop - start:g} s.")
    if not spans.intersect(header.recorded, [(start, stop)]):
        raise BadInput(f"Nothing was recorded from {start:g} to {stop:g} s.")
    span = max(start - LEAD_IN_S * seizure, 0.0), stop
    _need_time(spans.total(spans.intersect(header.recorded, [span])))
    return span


def usable_channels(header: Header, bad: Collection[str]) -> tuple[list[int], list[str]]:
    """The EEG channels that share a rate and a unit and are not `bad`, and notes on the others."""
    eeg = {index: c for index, c in enumerate(header.channels) if c.type == "eeg"}
    good = {index: c for index, c in eeg.items() if c.name not in bad}
    _need_channels(len(good), [])
    (rate, unit), _ = Counter((c.rate_hz, c.unit) for c in good.values()).most_common(1)[0]
    if rate < SLOWEST_HZ:
        raise BadInput(f"ICA needs EEG at {SLOWEST_HZ:g} Hz or more, not {rate:g} Hz.")
    causes = {
        "marked bad": [index for index in eeg if index not in good],
        "at another rate": [index for index, c in good.items() if c.rate_hz != rate],
        "in another unit": [i for i, c in good.items() if c.rate_hz == rate and c.unit != unit],
    }
    return _without(header, list(eeg), causes, [])


def take_excerpt(signals: Signals, span: spans.Span, bad: Collection[str] = ()) -> Excerpt:
    header = signals.header
    channels, notes = usable_channels(header, bad)
    rate = header.channels[channels[0]].rate_hz
    step = max(int(rate // WORKING_HZ), 1)
    rows, levels = {}, {}
    for index in channels:
        levels[index], filtered = _read(signals, index, span)
        rows[index] = filtered[::step].copy()
    channels, notes = _without(header, channels, _faulty(rows), notes)
    values = np.array([rows[index] for index in channels])
    whole = np.isfinite(values).all(axis=0)
    values[:, ~whole] = np.nan
    _need_time(whole.sum() * step / rate)
    if not whole.all():
        notes.append(f"Left out, as not recorded: {(~whole).sum() * step / rate:.1f} s.")
    start = round(span[0] * rate) / rate
    eyes = _eyes(signals, span, np.arange(len(whole)) * step / rate, bad)
    kept_levels = np.array([levels[index] for index in channels])
    return Excerpt(start, rate / step, tuple(channels), values, kept_levels, eyes, tuple(notes))


def _read(signals: Signals, index: int, span: spans.Span) -> tuple[float, Floats]:
    """A channel's level, and its filtered samples."""
    values = signals.read(index, *span)
    present = values[np.isfinite(values)]
    level = float(np.median(present)) if len(present) else 0.0
    return level, BAND.apply(values - level, signals.header.channels[index].rate_hz)


def _faulty(rows: dict[int, Floats]) -> dict[str, list[int]]:
    present = {index: np.isfinite(row) for index, row in rows.items()}
    most = max(mask.sum() for mask in present.values())
    missing = [i for i, mask in present.items() if mask.sum() <= (1 - MISSING_SHARE) * most]
    sizes = {i: float(row[present[i]].std()) for i, row in rows.items() if i not in missing}
    typical = np.median([size for size in sizes.values() if size] or [0.0])
    flat = [index for index, size in sizes.items() if size <= FLAT_SHARE * typical]
    return {"often missing": missing, "flat": flat}


def _without(
    header: Header, channels: list[int], causes: dict[str, list[int]], notes: list[str]
) -> tuple[list[int], list[str]]:
    kept = [index for index in channels if not any(index in group for group in causes.values())]
    notes = notes + [
        f"Left out and never cleaned, as {cause}: {listed([header.channels[i] for i in group])}."
        for cause, group in causes.items()
        if group
    ]
    _need_channels(len(kept), notes)
    return kept, notes


def _eyes(signals: Signals, span: spans.Span, times: Floats, bad: Collection[str]) -> Floats:
    rows = []
    for index, channel in enumerate(signals.header.channels):
        if channel.type == "eog" and channel.name not in bad:
            _, row = _read(signals, index, span)
            if np.nan_to_num(row).any():
                rows.append(np.interp(times, np.arange(len(row)) / channel.rate_hz, row))
    return np.reshape(rows, (len(rows), len(times)))


def _need_time(seconds: float) -> None:
    if round(seconds, 1) < SHORTEST_S:
        raise BadInput(
            f"ICA needs at least {SHORTEST_S:g} s of recorded EEG; this span has {seconds:.1f} s."
        )


def _need_channels(count: int, notes: list[str]) -> None:
    if count < FEWEST_CHANNELS:
        cause = f"ICA needs at least {FEWEST_CHANNELS} usable EEG channels, not {count}."
        raise BadInput(" ".join([cause, *notes]))
