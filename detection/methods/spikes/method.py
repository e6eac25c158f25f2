"""`spikes` behind the interface that all methods share."""

from collections.abc import Sequence
from typing import Any

from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Image,
    Lines,
    Method,
    OnProgress,
    Options,
)
from detection.methods.model import Model
from detection.methods.prepare import eeg_channels, gaps_in
from detection.methods.spikes import pages, stored
from detection.methods.spikes.candidates import find_candidates
from detection.methods.spikes.events import find_events, scores_of
from detection.methods.spikes.explaining import panels
from detection.methods.spikes.learning import Arrays, learn
from detection.methods.threads import in_parallel
from portal.eeg import spans
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

THRESHOLD = 0.5
FLOOR = 0.05
DESCRIPTION = (
    "Every peak that stands out from its background is judged by a committee of small neural "
    "networks, on its shape, size, surroundings, field, place and repetition, on matched filters, "
    "and on the clear discharges around it."
)
LIMITS = (
    "Discharges less than 0.25 s apart are proposed as one.",
    "With one or two channels it cannot see a field, so it takes more artifacts for spikes.",
    "It does not look at the ECG channel.",
    "Rhythmic sharp activity during a seizure is proposed as many spikes.",
)


class Spikes(Method):
    name = "spikes"
    title = "Sharpwave's spike detector"
    kind = "spike"
    chunk_s = 4 * pages.PAGE_S
    min_marks = 3

    def floor(self, model: Model) -> float:
        return min(FLOOR, float(model.parameters["threshold"]))

    def check(self, model: Model) -> None:
        stored.check(model)

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        eeg_channels(signals)
        threshold = options.get("threshold", model.parameters["threshold"])

        def one_page(index: int) -> Findings:
            (part,) = spans.intersect([chunk], [pages.span_of(index)])
            return _analyse_page(signals, model, index, part, threshold)

        parts = in_parallel(one_page, pages.covering(signals, [chunk]))
        return Findings(
            [found for part in parts for found in part.detections],
            [*gaps_in(signals, chunk), *(skip for part in parts for skip in part.skips)],
        )

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        return panels(signals, model, detection)

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        arrays = learn(examples, base.arrays if base else None, seed, on_progress)
        return as_model(arrays, {"seed": seed}, base.parameters["threshold"] if base else THRESHOLD)


def as_model(arrays: Arrays, card: dict[str, Any], threshold: float = THRESHOLD) -> Model:
    versions = {count: version for version, count in stored.COUNTS.items()}
    parameters = {"features": versions[arrays["weights0"].shape[1]], "threshold": threshold}
    described = {"method": DESCRIPTION, "limits": list(LIMITS)} | card
    return Model(Spikes.name, parameters, arrays, described)


def _analyse_page(
    signals: Signals, model: Model, index: int, part: Span, threshold: float
) -> Findings:
    eeg = pages.read(signals, index)
    skips = [skip for skip in eeg.skips_in(part) if skip.reason != "gap"]
    skips += eeg.too_short(part, pages.RATE_HZ, pages.SHORTEST_RUN)
    page = pages.page_of(eeg)
    if page is None:
        return Findings(skips=skips)
    found = find_candidates(page)
    events = find_events(found, scores_of(found, model.arrays), threshold)
    return Findings([event for event in events if part[0] <= event.onset < part[1]], skips)
