"""`apnea` behind the interface that all methods share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from detection.methods.apnea.events import DROPS, Drops, blind_spans, find_events
from detection.methods.apnea.flow import Breathing, flow_channel, is_cpap
from detection.methods.apnea.learning import learn
from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Image,
    Lines,
    Method,
    OnProgress,
    Options,
    Skip,
)
from detection.methods.model import Model
from detection.methods.prepare import gaps_in
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

NO_OXYGEN = "Where there is no SpO2, hypopneas are unconfirmed, and need a drop of {:.0%} for 15 s."
DESCRIPTION = (
    "The AASM's rules: a drop of the breaths from those of the two minutes before, for at least "
    "10 s, and for a hypopnea a loss of 3 points of SpO2."
)
LIMITS = (
    "Airflow alone cannot tell central from obstructive events.",
    "It sees no arousals, so it misses the hypopneas that only an arousal confirms.",
    "It does not know whether the patient is asleep.",
)
SHOWN_S = 60
SETTLING_S = 30.0
"""A stretch this short without a baseline is only the start of a recording, or of a part."""


class Apnea(Method):
    name = "apnea"
    title = "Apneas and hypopneas from airflow"
    kind = "apnea"
    kinds = ("apnea", "hypopnea")
    chunk_s = 3600.0
    min_marks = 3
    choices = {"drop": ("auto", "90", "85", "80", "75", "70")}

    def check(self, model: Model) -> None:
        drops = model.parameters.get("drops")
        for name in DROPS:
            level = drops.get(name) if isinstance(drops, dict) else None
            if not (isinstance(level, int | float) and 0 < level < 1):
                raise BadInput(f"its drop {name!r} must lie between 0 and 1, not {level!r}")

    def usable_channels(self, signals: Signals) -> Sequence[int]:
        return [flow_channel(signals)]

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        channel = signals.header.channels[flow_channel(signals)].label
        gaps = gaps_in(signals, chunk)
        recorded = spans.intersect([chunk], signals.header.recorded)
        if not recorded:
            return Findings(skips=gaps)
        breathing, drops = Breathing.around(signals, chunk), model.parameters["drops"]
        threshold = options.get("threshold", model.parameters["threshold"])
        events = find_events(breathing, _apnea_drop(signals, drops, options), drops, channel)
        found = [
            one for one in events if chunk[0] <= one.onset < chunk[1] and one.score >= threshold
        ]
        blind = spans.intersect(blind_spans(breathing), signals.header.recorded)
        blind = spans.intersect(
            [one for one in blind if one[1] - one[0] > SETTLING_S + 5], recorded
        )
        if np.isnan(breathing.drop).all():
            blind = recorded
        unconfirmed = np.isnan(breathing.oxygen).all() or any(
            one.kind == "hypopnea" and one.details["desaturation"] is None for one in found
        )
        several = sum(one.type == "airflow" for one in signals.header.channels) > 1
        notes = [f"Airflow was taken from {channel}."] * several
        return Findings(
            sorted(found, key=lambda one: one.onset),
            [*gaps, *(Skip(*span, "", "no breaths to compare with") for span in blind)],
            notes=notes + [NO_OXYGEN.format(drops["unconfirmed"])] * bool(unconfirmed),
        )

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Lines | Image]:
        start, stop = detection.mark().reach
        breathing = Breathing.around(signals, (start, stop))
        near = (breathing.times >= start - SHOWN_S) & (breathing.times <= stop + SHOWN_S)
        times, oxygen = breathing.times[near], breathing.oxygen[near]
        panels: list[Lines | Image] = [
            Lines("Airflow without the heartbeat", times, {"Flow": breathing.flow[near]}),
            Lines("Drop from the baseline", times, {"Drop": 100 * breathing.drop[near]}, "%"),
        ]
        return panels + [Lines("SpO2", times, {"SpO2": oxygen}, "%")] * int(
            np.isfinite(oxygen).any()
        )

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        drops = learn(self, examples, base.parameters["drops"] if base else DROPS, on_progress)
        return as_model(drops, {"seed": seed})


def as_model(drops: Drops, card: dict[str, Any]) -> Model:
    described = {"method": DESCRIPTION, "limits": list(LIMITS)} | card
    return Model(Apnea.name, {"threshold": 0.5, "drops": dict(drops)}, {}, described)


def _apnea_drop(signals: Signals, drops: Drops, options: Options) -> float:
    chosen = options.get("drop", "auto")
    return (
        drops["cpap" if is_cpap(signals) else "sensor"] if chosen == "auto" else int(chosen) / 100
    )
