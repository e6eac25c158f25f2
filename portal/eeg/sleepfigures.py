"""The usual figures of a night, from its hypnogram and its events. None where undefined."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from portal.eeg import hypnogram, spans
from portal.eeg.hypnogram import EPOCH_S, REM, STAGES, WAKE, Hypnogram
from portal.eeg.spans import Span

EPOCH_MIN = EPOCH_S / 60
NREM = tuple(stage for stage in STAGES if stage not in (WAKE, REM))


def summary(stages: Hypnogram) -> dict[str, Any]:
    """In minutes, over the scored epochs. The first of those stands for lights out."""
    asleep = sorted(epoch for epoch, stage in stages.items() if stage != WAKE)
    rem = [epoch for epoch in asleep if stages[epoch] == REM]
    later = [stages[epoch] for epoch in sorted(stages) if asleep and epoch >= asleep[0]]
    counts = Counter(stages.values())
    return {
        "scored_min": len(stages) * EPOCH_MIN,
        "sleep_min": len(asleep) * EPOCH_MIN,
        "efficiency": len(asleep) / len(stages) if stages else None,
        "latency_min": (asleep[0] - min(stages)) * EPOCH_MIN if asleep else None,
        "rem_latency_min": (rem[0] - asleep[0]) * EPOCH_MIN if rem else None,
        "waso_min": later.count(WAKE) * EPOCH_MIN if asleep else None,
        "awakenings": sum(one != WAKE == other for one, other in pairwise(later)),
        "stage_min": {stage: counts[stage] * EPOCH_MIN for stage in STAGES},
    }


def spent_in(stages: Hypnogram, wanted: Iterable[str]) -> list[Span]:
    kinds = set(wanted)
    return spans.merge(hypnogram.span_of(e) for e, stage in stages.items() if stage in kinds)


def per_hour(onsets: Sequence[float], during: Sequence[Span]) -> float | None:
    seconds = spans.total(during)
    return 3600 * len(_inside(onsets, during)) / seconds if seconds else None


def spike_figures(
    onsets: Sequence[float], stages: Hypnogram, read: Sequence[Span]
) -> dict[str, Any]:
    """Within `read`. The spike-wave index is the share of the seconds of NREM that hold a spike."""
    rates = {s: per_hour(onsets, spans.intersect(spent_in(stages, [s]), read)) for s in STAGES}
    nrem = spans.intersect(spent_in(stages, NREM), read)
    seconds = {int(onset) for onset in _inside(onsets, nrem)}
    return {
        "per_min": {stage: rate and rate / 60 for stage, rate in rates.items()},
        "spike_wave_index": min(len(seconds) / spans.total(nrem), 1.0) if nrem else None,
    }


def _inside(onsets: Sequence[float], during: Sequence[Span]) -> list[float]:
    places = np.searchsorted(np.ravel(spans.merge(during)), onsets, side="right")
    return [onset for onset, place in zip(onsets, places, strict=True) if place % 2]
