"""Voltage maps at the marked peaks of spikes."""

from functools import lru_cache

import numpy as np

from detection.reports.models import Json
from detection.reports.summary import by_place
from portal.eeg.electrodes import position
from portal.eeg.filters import Band
from portal.eeg.header import MICROVOLTS
from portal.eeg.montages import Montage, build_montage
from portal.eeg.scalp import on_map
from portal.eeg.signals import Signals

BAND = Band(1.0, 70.0)
MOST_MAPS = 8
MOST_AVERAGED = 20
LEAST_ELECTRODES = 8


def voltage_maps(findings: list[Json], signals: Signals, bad: list[str]) -> Json:
    """One of the `maps` for each place, and a `note` on how they were made, or why not."""
    places = by_place([finding for finding in findings if finding["kind"] == "spike"])
    if not places:
        return {"maps": [], "note": ""}
    montage = _scalp(signals, tuple(bad))
    if len(montage.traces) < LEAST_ELECTRODES:
        note = f"None: a map needs {LEAST_ELECTRODES} good scalp electrodes with one reference."
        return {"maps": [], "note": note}
    maps = [
        {"place": place, "count": len(spikes)} | _averaged(spikes, signals, tuple(bad))
        for place, spikes in list(places.items())[:MOST_MAPS]
    ]
    note = (
        "The mean voltage at the marked peaks of the commoner polarity: average reference, "
        f"{BAND.low_hz:g}–{BAND.high_hz:g} Hz, without bad channels. Nose up, left on the left. "
        "Blue is negative and red positive, each map on its own scale."
    )
    if len(places) > MOST_MAPS:
        note += f" Only the {MOST_MAPS} commonest of {len(places)} places are shown."
    return {"maps": [one for one in maps if one["electrodes"]], "note": note}


def _scalp(signals: Signals, bad: tuple[str, ...]) -> Montage:
    traces = build_montage(signals.header, "average", bad).traces
    placed = [one for one in traces if one.second and position(one.channel.electrode or "")]
    return Montage([trace for trace in placed if trace.channel.name not in bad])


def _averaged(spikes: list[Json], signals: Signals, bad: tuple[str, ...]) -> Json:
    chosen = np.linspace(0, len(spikes) - 1, min(len(spikes), MOST_AVERAGED)).round().astype(int)
    fields = _alike([_field(signals, bad, spikes[index]["onset"]) for index in chosen])
    voltages = {
        electrode: float(f"{np.mean([one[electrode] for one in fields if electrode in one]):.4g}")
        for electrode in sorted({electrode for field in fields for electrode in field})
    }
    unit = "µV" if _scalp(signals, bad).traces[0].channel.unit == MICROVOLTS else "a.u."
    extremes = [pick(voltages, key=voltages.__getitem__) for pick in (min, max) if voltages]
    return {
        "averaged": sum(map(bool, fields)),
        "electrodes": on_map(voltages),
        "extremes": [f"{name} {_signed(voltages[name])} {unit}" for name in extremes],
    }


def _alike(fields: list[dict[str, float]]) -> list[dict[str, float]]:
    """Those of the commoner polarity. Marks on opposite phases of a discharge would cancel."""
    electrodes = sorted({electrode for field in fields for electrode in field})
    if not electrodes:
        return []
    rows = np.array([[field.get(name, 0.0) for name in electrodes] for field in fields])
    along = np.linalg.svd(rows, full_matrices=False)[0][:, 0]
    sign = np.sign(np.sign(along).sum()) or np.sign(along[np.abs(along).argmax()])
    return [field for field, share in zip(fields, along, strict=True) if share * sign >= 0]


def _signed(value: float) -> str:
    return (f"{value:+.0f}" if abs(value) >= 1 else f"{value:+.2g}").replace("-", "−")


@lru_cache(maxsize=2048)
def _field(signals: Signals, bad: tuple[str, ...], onset: float) -> dict[str, float]:
    """Each electrode's voltage. Kept, as a draft is composed anew whenever it is shown."""
    montage = _scalp(signals, bad)
    stop = onset + 2 / montage.traces[0].channel.rate_hz
    rows = montage.read(signals, onset, stop, BAND)
    return {
        trace.channel.electrode or "": float(row[0])
        for trace, row in zip(montage.traces, rows, strict=True)
        if np.isfinite(row[0])
    }
