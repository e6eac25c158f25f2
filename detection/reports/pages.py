"""An example page of EEG with its samples, so that it can be drawn again without the recording."""

import base64
from dataclasses import replace

import numpy as np

from annotations.toolbar import MENUS
from detection.reports.examples import start_for
from detection.reports.models import Json
from detection.reports.places import UNSTATED, electrodes_of
from detection.reports.wording import Clock, some_of
from portal.eeg.filters import Band
from portal.eeg.header import MICROVOLTS, Header
from portal.eeg.kinds import KINDS
from portal.eeg.montages import Montage, Trace, build_montage
from portal.eeg.signals import Floats, Signals

MOST_TRACES = 40
MOST_SAMPLES = 6000
"""Of a trace. A printed one is about 2,000 dots wide."""
SENSITIVITIES = (10, 15, 20, 30, 50, 70, 100, 200, 500, 1000, 5000)
SWING_MM = 7
"""How far a trace may leave its baseline at a fitted sensitivity: under two rows."""
_MONTAGES = next(menu.choices for menu in MENUS if menu.name == "montage")
_NAMED_FIRST = ("seizure", "spike")


def example_page(choice: Json, findings: list[Json], signals: Signals, bad: list[str]) -> Json:
    header = signals.header
    start = max(min(choice["start"], header.duration_s - choice["duration"]), 0.0)
    stop = start + choice["duration"]
    shown = [
        one for one in findings if start <= one["onset"] + one["duration"] and one["onset"] < stop
    ]
    subject = _subject(shown, choice["start"], (start + stop) / 2)
    whole = build_montage(header, choice["montage"], bad)
    montage = _fitting(whole, subject, header)
    band = Band(
        choice["low"] or None, choice["high"] or None, (choice["notch"],) * bool(choice["notch"])
    )
    rows = montage.read(signals, start, stop, band)
    eeg = [(t, row) for t, row in zip(montage.traces, rows, strict=True) if t.channel.type == "eeg"]
    calibrated = all(trace.channel.unit == MICROVOLTS for trace, _ in eeg)
    sensitivity = choice["sensitivity"] or _fitted(
        [row for trace, row in eeg if trace.channel.name not in bad], calibrated
    )
    derived = any(trace.second for trace in whole.traces)
    scale = f"{sensitivity:g} µV/mm" if calibrated else "gain unknown"
    return {
        "choice": choice,
        "title": _title(subject, start),
        "clock": Clock(header.start).at(start),
        "settings": " · ".join(
            [
                f"{_MONTAGES[choice['montage']]} montage" if derived else "As recorded",
                *_filters(band, montage),
                *[scale] * bool(eeg),
                f"{choice['duration']:g} s",
                "negative up",
            ]
        ),
        "note": montage.note,
        "view": {
            "start": start,
            "page": stop - start,
            "sensitivity": sensitivity,
            "low": choice["low"],
        },
        "calibrated": calibrated and bool(eeg),
        "marks": [_mark(one) for one in shown],
        "channels": [
            _channel(*pair, header, bad) for pair in zip(montage.traces, rows, strict=True)
        ],
    }


def _mark(finding: Json) -> Json:
    point = KINDS[finding["kind"]].point
    return {"onset": finding["onset"], "duration": finding["duration"], "point": point}


def _subject(shown: list[Json], start: float, middle: float) -> Json | None:
    """The finding that the page was placed for, or else the weightiest."""

    def rank(finding: Json) -> tuple[bool, int, float]:
        order = (*_NAMED_FIRST, finding["kind"]).index(finding["kind"])
        return start_for(finding) != start, order, abs(finding["onset"] - middle)

    return min(shown, key=rank, default=None)


def _title(subject: Json | None, start: float) -> str:
    if not subject:
        return "No finding marked"
    name = subject["subtype"] or subject["title"]
    if subject["kind"] == "seizure":
        name = "Seizure onset" if subject["onset"] >= start else "During the seizure"
    place = "" if subject["place"] == UNSTATED else f": {subject['place']}"
    return f"{name} at {subject['clock']}{place}"


def _fitting(montage: Montage, subject: Json | None, header: Header) -> Montage:
    """As many traces as a sheet holds, around the subject's own."""
    traces = montage.traces
    if len(traces) <= MOST_TRACES:
        return montage
    channel = subject["channel"] if subject else ""
    names = {channel, *electrodes_of(channel, header)}
    own = (i for i, one in enumerate(traces) if names & {one.channel.name, one.channel.label})
    first = max(min(next(own, 0) - MOST_TRACES // 2, len(traces) - MOST_TRACES), 0)
    kept = traces[first : first + MOST_TRACES]
    left_out = some_of([trace.name for trace in traces if trace not in kept], 6)
    return replace(montage, traces=kept, note=f"{montage.note} No room for {left_out}.".strip())


def _filters(band: Band, montage: Montage) -> list[str]:
    """A filter too near half the sampling rate is not applied, and so is not claimed."""
    limit = 0.49 * max((trace.channel.rate_hz for trace in montage.traces), default=0)
    named = {"low": band.low_hz, "high": band.high_hz, "notch": (*band.notch_hz, None)[0]}
    return [f"{name} {f'{hz:g} Hz' if hz and hz < limit else 'off'}" for name, hz in named.items()]


def _fitted(rows: list[Floats], calibrated: bool) -> float:
    """The sensitivity at which all but the largest two traces keep to about their rows."""
    known = [values for row in rows if len(values := row[np.isfinite(row)])]
    swings = sorted(np.percentile(np.abs(one - np.median(one)), 99.5) for one in known) or [0.0]
    needed = float(swings[-3 if len(swings) > 6 else -1]) / SWING_MM
    if not calibrated:
        return float(f"{needed:.2g}") or 1.0
    return next((step for step in SENSITIVITIES if step >= needed), SENSITIVITIES[-1])


def _channel(trace: Trace, values: Floats, header: Header, bad: list[str]) -> Json:
    block = 2 * -(-len(values) // MOST_SAMPLES)
    kept = _extremes(values, block) if block > 2 else values
    return {
        **{name: getattr(trace, name) for name in ("name", "side", "group")},
        **{name: getattr(trace.channel, name) for name in ("type", "unit")},
        "rate_hz": trace.channel.rate_hz * 2 / max(block, 2),
        "bad": any(header.channels[index].name in bad for index in (trace.first, *trace.second)),
        "samples": base64.b64encode(kept.astype("<f4").tobytes()).decode(),
    }


def _extremes(values: Floats, block: int) -> Floats:
    """The lowest and highest of each block, in their order, so that thinning hides no spike."""
    blocks = np.pad(values, (0, -len(values) % block), "edge").reshape(-1, block)
    missing = np.isnan(blocks)
    low = np.where(missing, np.inf, blocks).argmin(axis=1)
    high = np.where(missing, -np.inf, blocks).argmax(axis=1)
    return np.take_along_axis(blocks, np.sort([low, high], axis=0).T, axis=1).ravel()
