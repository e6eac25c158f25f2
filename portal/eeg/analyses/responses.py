"""An evoked response as a reader is shown it: traces, a map for each moment, and single trials."""

from collections.abc import Collection
from typing import Any

import numpy as np

from portal.eeg.analyses.averaging import Average, Recipe, average
from portal.eeg.analyses.maps import potentials
from portal.eeg.errors import BadInput
from portal.eeg.montages import Montage, Trace
from portal.eeg.scalp import on_map
from portal.eeg.signals import Floats, Signals, json_values

USUAL_ELECTRODES = ("Pz", "Cz")
MOST_POINTS, MOST_ROWS = 1200, 300


def evoked_response(
    signals: Signals,
    montage: Montage,
    channel: str | None,
    onsets: Collection[float],
    recipe: Recipe,
    bad: Collection[str] = (),
) -> dict[str, Any]:
    """`channel` names one of the montage's traces. Bad channels are traced, but not mapped."""
    chosen = _chosen(montage, channel)
    traces = [trace for trace in montage.traces if _comparable(trace, chosen)]
    others = ", ".join(trace.name for trace in montage.traces if trace not in traces)
    found = average(signals, Montage(traces), traces.index(chosen), onsets, recipe)
    shown = slice(None, None, -(-len(found.times) // MOST_POINTS))
    latency, size = found.peak() or (None, None)
    return {
        "channel": chosen.name,
        "unit": chosen.channel.unit,
        "latency_s": latency,
        "peak_uv": size,
        "trials": len(found.onsets),
        "incomplete": found.incomplete,
        "rejected": found.rejected,
        "notes": [note for note in (montage.note, others and f"Not averaged: {others}.") if note],
        "times": json_values(found.times[shown], 6),
        "standard_error": json_values(_standard_error(found.trials)[shown], 3),
        "traces": [
            {"name": trace.name, "type": trace.channel.type, "side": trace.side}
            | {"trials": count, "uv": json_values(mean[shown], 3)}
            for trace, count, mean in zip(traces, found.counts, found.means, strict=True)
        ],
        "map": _map(signals, traces, found.means[:, shown], bad),
        "rows": _rows(found, shown),
    }


def _chosen(montage: Montage, name: str | None) -> Trace:
    traces = montage.traces
    if name is None:
        usual = (one for at in USUAL_ELECTRODES for one in traces if one.channel.electrode == at)
        return next(usual, traces[0])
    for trace in traces:
        if trace.name.casefold() == name.casefold():
            return trace
    raise BadInput(f"This montage has no {name!r}, but {', '.join(one.name for one in traces)}.")


def _comparable(trace: Trace, chosen: Trace) -> bool:
    """They can share both axes."""
    one, other = trace.channel, chosen.channel
    alike = (one.rate_hz, one.unit) == (other.rate_hz, other.unit)
    return alike and one.type in ("eeg", "eog", other.type)


def _standard_error(trials: Floats) -> Floats:
    if len(trials) < 2:
        return np.full(trials.shape[1], np.nan)
    return np.asarray(trials.std(axis=0, ddof=1) / np.sqrt(len(trials)))


def _map(
    signals: Signals, traces: list[Trace], means: Floats, bad: Collection[str]
) -> list[dict[str, Any]]:
    channels, derivations, rows = signals.header.channels, [], []
    for trace, mean in zip(traces, means, strict=True):
        sound = not any(channels[index].name in bad for index in (trace.first, *trace.second))
        if sound and trace.channel.type == "eeg" and np.isfinite(mean).all():
            bipolar = trace.second and not trace.referential
            second = channels[trace.second[0]].electrode if bipolar else trace.channel.reference
            derivations.append((trace.channel.electrode, second))
            rows.append(mean)
    field = potentials(derivations, np.array(rows))
    places = on_map(dict.fromkeys(field, 0.0))
    return [place | {"uv": json_values(field[place["electrode"]], 2)} for place in places]


def _rows(found: Average, shown: slice) -> list[dict[str, Any]]:
    count = len(found.onsets)
    return [
        {
            "onset": found.onsets[group[0]],
            "trials": len(group),
            "uv": json_values(found.trials[group, shown].mean(axis=0), 1),
        }
        for group in np.array_split(np.arange(count), min(count, MOST_ROWS))
    ]
