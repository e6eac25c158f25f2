"""Running any method over a recording, chunk by chunk."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import pairwise

from detection.methods.interface import Findings, Method, Options, Skip
from detection.methods.model import Model
from detection.methods.threads import same_threads
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

_TOUCHING_S = 1e-3


def chunks(method: Method, signals: Signals) -> list[Span]:
    """Spans that cover the recording's clock time, end to end. A long gap is a single one."""
    size, end = method.chunk_s, signals.header.duration_s
    edges = {0.0, end}
    for start, stop in signals.header.recorded:
        steps = range(math.floor(start / size), math.ceil(stop / size) + 1)
        edges.update(min(step * size, end) for step in steps)
    return list(pairwise(sorted(edges)))


def check_options(method: Method, options: Options) -> None:
    """Raise BadInput for an option that the method lacks, or a value that it does not allow."""
    for name, value in options.items():
        if name == "threshold":
            if not 0 <= value <= 1:
                raise BadInput(f"threshold must be from 0 to 1, not {value!r}")
        elif name in method.moments:
            if not (isinstance(value, int | float) and 0 <= value < math.inf):
                raise BadInput(f"{name} must be a time in seconds, not {value!r}")
        elif name not in method.choices:
            allowed = ", ".join(["threshold", *method.choices, *method.moments])
            raise BadInput(f"the options of {method.name} are {allowed}, not {name!r}")
        elif value not in method.choices[name]:
            allowed = ", ".join(method.choices[name])
            raise BadInput(f"{name} must be one of {allowed}, not {value!r}")


def analyse_all(
    method: Method,
    signals: Signals,
    model: Model,
    options: Options,
    on_progress: Callable[[float], None] | None = None,
    *,
    brief: bool = False,
) -> Findings:
    """Analyse the whole recording. `on_progress` is told the fraction that is done.

    `brief` leaves out the trends and each detection's details, which over a day of frequent
    spikes take more memory than all else.
    """
    check_options(method, options)
    todo = chunks(method, signals)
    parts = []
    with same_threads():
        for done, chunk in enumerate(todo, 1):
            part = method.analyse(signals, model, chunk, options)
            parts.append(_briefly(part) if brief else part)
            if on_progress:
                on_progress(done / len(todo))
    detections = [found for part in parts for found in part.detections]
    return Findings(
        sorted(detections, key=lambda found: found.onset),
        join_skips(skip for part in parts for skip in part.skips),
        [trend for part in parts for trend in part.trends],
        list(dict.fromkeys(note for part in parts for note in part.notes)),
    )


def _briefly(part: Findings) -> Findings:
    bare = [replace(found, details={}) for found in part.detections]
    return replace(part, detections=bare, trends=())


def join_skips(skips: Iterable[Skip]) -> list[Skip]:
    """Rejoin the stretches that chunk edges cut, in order of time."""
    alike: dict[Skip, list[Span]] = {}
    for skip in skips:
        alike.setdefault(replace(skip, start=0, stop=0), []).append((skip.start, skip.stop))
    joined = [
        replace(skip, start=start, stop=stop)
        for skip, stretches in alike.items()
        for start, stop in spans.merge(stretches, _TOUCHING_S)
    ]
    return sorted(joined, key=lambda skip: skip.start)
