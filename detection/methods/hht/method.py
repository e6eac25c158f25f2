"""The Hilbert-Huang methods behind the interface that all methods share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from detection.methods.hht import inputs, windows
from detection.methods.hht.elman import Elman
from detection.methods.hht.events import find_events, outputs_of, scores_of
from detection.methods.hht.explaining import panels
from detection.methods.hht.network import Network, Weights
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
from detection.methods.prepare import Eeg, eeg_channels, gaps_in
from detection.methods.threads import in_parallel
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

# The published 0.2, on outputs from −1 to +1.
PUBLISHED_THRESHOLD = 0.6
# Of the model's threshold: some 7 candidates a minute in healthy EEG.
FLOOR_SHARE = 1 / 3
DESCRIPTION = (
    "Empirical mode decomposition and the Hilbert spectrum of each channel, with the shape, size, "
    "field and place of its most prominent wave every 60 ms, judged by {network}."
)
LIMITS = (
    "Discharges less than 0.3 s apart are proposed as one.",
    "With one or two channels it cannot see a field, so it takes more artifacts for spikes.",
    "Rhythmic sharp activity during a seizure is proposed as many spikes.",
)


class Hht(Method):
    """Everything but the `network`."""

    network: Network
    kind = "spike"
    chunk_s = windows.READ_TOGETHER * windows.HOP_S
    min_marks = 5
    choices = {"engine": ("numba", "pyemd")}

    def floor(self, model: Model) -> float:
        return FLOOR_SHARE * super().floor(model)

    def check(self, model: Model) -> None:
        version, threshold = (model.parameters.get(name) for name in ("inputs", "threshold"))
        if version != inputs.VERSION:
            raise BadInput(f"its inputs must be of version {inputs.VERSION}, not {version!r}")
        if not isinstance(threshold, int | float) or not 0 <= threshold <= 1:
            raise BadInput(f"its threshold must be from 0 to 1, not {threshold!r}")
        hidden = max(np.size(model.arrays.get("hidden_bias", ())), 1)
        for name, shape in self.network.shapes(inputs.COUNT, hidden).items():
            array = model.arrays.get(name)
            if array is None or array.shape != shape:
                found = "missing" if array is None else array.shape
                raise BadInput(f"its array {name!r} must be of shape {shape}, not {found}")
            if array.dtype.kind != "f" or not np.isfinite(array).all():
                raise BadInput(f"its array {name!r} must hold finite floating-point numbers")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        eeg_channels(signals)
        gaps = gaps_in(signals, chunk)
        indices = windows.covering(signals, [chunk])
        if not indices:
            return Findings(skips=gaps)
        eeg = windows.read_for(signals, indices[0], indices[-1])
        parts = in_parallel(
            lambda index: _detect(self.network, eeg, index, model, options), indices
        )
        found = [event for part in parts for event in part if chunk[0] <= event.onset < chunk[1]]
        unusable = [skip for skip in eeg.skips_in(chunk) if skip.reason != "gap"]
        return Findings(found, [*gaps, *unusable, *windows.too_short(eeg, chunk)])

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        return panels(self.network, signals, model, detection)

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        # Training brings in the simulator, which detection has no use for.
        from detection.methods.hht.learning import learn

        weights = learn(self.network, examples, base.arrays if base else None, seed, on_progress)
        threshold = base.parameters["threshold"] if base else PUBLISHED_THRESHOLD
        return self.as_model(weights, threshold, {"seed": seed})

    def as_model(self, weights: Weights, threshold: float, card: dict[str, Any]) -> Model:
        parameters = {"inputs": inputs.VERSION, "threshold": threshold}
        method = DESCRIPTION.format(network=self.network.title)
        described = {"method": method, "limits": list(LIMITS)} | card
        return Model(self.name, parameters, weights, described)


class HhtSrnn(Hht):
    name = "hht-srnn"
    title = "Hilbert-Huang transform and Elman network"
    network = Elman()


def _detect(
    network: Network, eeg: Eeg, index: int, model: Model, options: Options
) -> list[Detection]:
    window = windows.cut(eeg, index)
    if not window.channels:
        return []
    blocks = inputs.measure(window, options.get("engine", "numba"))
    scores = scores_of(outputs_of(network, model.arrays, blocks))
    events = find_events(blocks, scores, options.get("threshold", model.parameters["threshold"]))
    return [event for event in events if event.onset // windows.HOP_S == index]
