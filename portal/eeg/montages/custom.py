"""A reader's own montage."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from portal.eeg.electrodes import identify
from portal.eeg.header import Header
from portal.eeg.montages.building import build_montage
from portal.eeg.montages.derivations import EARS, Inputs, as_recorded
from portal.eeg.montages.traces import Montage, Trace

_MEANS = {"avg": Inputs.to_average, "lap": Inputs.to_neighbours, "ears": Inputs.to_ears}


def custom_montage(header: Header, names: Sequence[str], bad: Collection[str] = ()) -> Montage:
    """Traces such as "F7-T7", "F7-Avg", "F7-Lap", "F7-Ears" or "ECG". An empty name ends a chain.

    One montage serves many recordings, so what this one cannot form is left out and named.
    """
    recorded = build_montage(header, "referential").traces
    finder = _Finder(recorded, Inputs(as_recorded(header), bad))
    traces, missing, group = [], [], 0
    for name in names:
        if not name:
            group += 1
        elif trace := finder.trace(name):
            traces.append(replace(trace, group=group))
        else:
            missing.append(name)
    if not traces:
        return Montage(recorded, "Shown as recorded: these channels cannot form this montage.")
    return Montage(traces, f"Not in this recording: {', '.join(missing)}." if missing else "")


class _Finder:
    def __init__(self, recorded: list[Trace], inputs: Inputs) -> None:
        self._inputs = inputs
        # A sensor also answers to its type, as "ECG", since each system has its own name for it.
        self._named = {t.channel.type: t for t in reversed(recorded) if t.channel.type != "eeg"}
        self._named |= {trace.channel.name.casefold(): trace for trace in recorded}
        self._named |= {trace.name.casefold(): trace for trace in recorded}

    def trace(self, name: str) -> Trace | None:
        """A channel's own name may hold hyphens, so each is tried as the minus sign."""
        cuts = [(name[: at.start()], name[at.end() :]) for at in re.finditer("-", name)]
        derived = (self._difference(first, second) for first, second in cuts)
        return next(filter(None, derived), None) or self._channel(name, bipolar=True)

    def _channel(self, name: str, bipolar: bool = False) -> Trace | None:
        if found := self._named.get(name.strip().casefold()):
            return found
        _, electrode, reference = identify(name)
        if not electrode or ("-" in name and not (bipolar and reference)):
            return None
        return self._named.get("-".join(filter(None, (electrode, reference))).casefold())

    def _difference(self, one: str, other: str) -> Trace | None:
        first, second = self._channel(one), self._channel(other)
        if not first:
            return None
        if mean := _MEANS.get(other.strip().casefold()):
            return mean(self._inputs, first) if first in self._inputs.all else None
        if not second or _scale(first) != _scale(second):
            return None
        to_ear = any(second.name in names for names in EARS.values())
        return first.minus(second.name, [second], referential=to_ear)


def _scale(trace: Trace) -> tuple[float, str]:
    return trace.channel.rate_hz, trace.channel.unit
