"""`cwd-svd` behind the interface that all methods share."""

from collections.abc import Sequence

from detection.methods.cwd import learning, minutes, scale
from detection.methods.cwd.explaining import panels
from detection.methods.cwd.scale import VARIANTS, Scale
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
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

# Of the threshold's divergence: some 9 candidates a minute in healthy EEG.
FLOOR_SHARE = 0.5


class CwdSvd(Method):
    name = scale.NAME
    title = "Choi-Williams distribution, SVD and divergence"
    kind = "spike"
    chunk_s = minutes.MINUTE_S
    min_marks = 5
    choices = {"svd": VARIANTS}
    moments = {"reference": "Start of 4 s of normal EEG to compare with"}

    def floor(self, model: Model) -> float:
        own = Scale.of(model, VARIANTS[0])
        return min(own.score(FLOOR_SHARE * own.level), super().floor(model))

    def check(self, model: Model) -> None:
        scale.check(model)

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return eeg_channels(signals)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        eeg_channels(signals)
        svd = options.get("svd", VARIANTS[0])
        own, threshold = Scale.of(model, svd), options.get("threshold", super().floor(model))
        used = {"svd": svd} | {name: options[name] for name in self.moments if name in options}
        found = []
        skips = gaps_in(signals, chunk)
        for index in minutes.covering(signals, [chunk]):
            minute = minutes.measure(signals, index, svd == "on", options.get("reference"))
            start = index * minutes.MINUTE_S
            part = max(chunk[0], start), min(chunk[1], start + minutes.MINUTE_S)
            skips += [skip for skip in minute.eeg.skips_in(part) if skip.reason != "gap"]
            found += [
                _detection(minute, peak, score, used)
                for peak in minute.peaks()
                if (score := own.score(peak.divergence)) >= threshold
                and part[0] <= peak.onset < part[1]
            ]
        return Findings(found, skips)

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        return panels(signals, model, detection)

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        peaks: dict[str, list[learning.Judged]] = {svd: [] for svd in VARIANTS}
        for done, example in enumerate(examples, 1):
            for svd in VARIANTS:
                peaks[svd] += learning.judged_peaks(example, svd)
            on_progress(done / len(examples), None)
        scales = {
            svd: learning.fit(peaks[svd], Scale.of(base, svd) if base else None) for svd in VARIANTS
        }
        return scale.as_model(scales, {"seed": seed})


def _detection(
    minute: minutes.Minute, peak: minutes.Peak, score: float, used: Options
) -> Detection:
    labels = list(dict.fromkeys(minute.eeg.channels[row].label for row in peak.rows))
    details = {
        "channels": labels,
        "divergence": round(peak.divergence, 2),
        "reference_s": minute.references[peak.rows[0]].start,
        "options": dict(used),
    }
    return Detection(peak.onset, 0.0, "spike", labels[0], score, details)
