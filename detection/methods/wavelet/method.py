"""`wavelet-lr`: epochs are classified one by one, and vote on the patient."""

from collections.abc import Iterator, Sequence

import numpy as np

from detection.methods.interface import (
    Detection,
    Example,
    Findings,
    Method,
    OnProgress,
    Options,
    Panel,
)
from detection.methods.model import Model
from detection.methods.running import join_skips
from detection.methods.wavelet import epochs, explaining
from detection.methods.wavelet.epochs import EPOCH_S, Epochs
from detection.methods.wavelet.photic import find_trains
from detection.methods.wavelet.pipeline import FEATURES_VERSION, NAME, Pipeline
from detection.methods.wavelet.recipe import Recipe
from portal.eeg.electrodes import position
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.kinds import SUSPECT, VERDICT
from portal.eeg.signals import Signals
from portal.eeg.spans import Span

MOST_EPOCHS = 150
READING_SHARE = 0.5


class WaveletLr(Method):
    name = NAME
    title = "Post-stroke epilepsy from wavelet features"
    kind = VERDICT
    chunk_s = 1e9  # The vote needs the whole recording.
    min_marks = 3
    no_starter = "a diagnosis learned from another population would mislead"

    def check(self, model: Model) -> None:
        if model.parameters.get("features") != FEATURES_VERSION:
            raise BadInput(f"the model's features must be of version {FEATURES_VERSION}")
        try:
            sound = _is_sound(Pipeline.of(model))
        except BadInput:
            raise
        except (AttributeError, LookupError, RuntimeError, TypeError, ValueError):
            sound = False
        if not sound:
            raise BadInput("the model's arrays do not fit its recipe and electrodes")

    def specimen(self, model: Model) -> Signals:
        labels = [label.partition("-") for label in model.parameters["electrodes"]]
        channels = [
            Channel(f"{one}{dash}{other}", epochs.RATE_HZ, electrode=one, reference=other or None)
            for one, dash, other in labels
        ]
        noise = np.random.default_rng(0).normal(0, 20, (len(channels), round(30 * epochs.RATE_HZ)))
        return Signals.from_array(noise, channels)

    def analyse(self, signals: Signals, model: Model, chunk: Span, options: Options) -> Findings:
        pipeline = Pipeline.of(model)
        threshold = options.get("threshold", model.parameters["threshold"])
        found, source = _epochs(signals, pipeline)
        probabilities = pipeline.classify(pipeline.inputs(found))
        rows = [
            {"onset": float(onset), "duration": EPOCH_S, "title": str(title), "score": float(score)}
            for onset, title, score in zip(
                found.onsets, found.titles, pipeline.voters(probabilities), strict=False
            )
        ]
        notes = [*source, *_cautions(signals, pipeline, len(rows)), *_warnings(model)]
        whole = 0.0, signals.header.duration_s, VERDICT, "", pipeline.vote(probabilities)
        detections = [Detection(*whole, {"epochs": rows})] + [
            Detection(float(onset), EPOCH_S, SUSPECT, "", float(score))
            for onset, score in zip(found.onsets, pipeline.voters(probabilities), strict=False)
            if score >= threshold
        ]
        inside = [one for one in detections if chunk[0] <= one.onset < chunk[1]]
        return Findings(inside, join_skips(found.skips), notes=notes)

    def explain(self, signals: Signals, model: Model, detection: Detection) -> list[Panel]:
        if detection.kind == VERDICT:
            threshold = model.parameters["threshold"]
            return [explaining.vote_panel(detection.details["epochs"], threshold)]
        return explaining.epoch_panels(signals, model.parameters["electrodes"], detection.onset)

    def train(
        self, examples: Sequence[Example], base: Model | None, seed: int, on_progress: OnProgress
    ) -> Model:
        """All is fitted afresh. Of `base`, only the recipe is kept."""
        from detection.methods.wavelet import learning  # Detecting needs no scikit-learn.

        recordings = learning.Recordings(examples)
        recipe = learning.feasible(Pipeline.of(base).recipe if base else Recipe(), recordings)
        recordings.read(recipe, lambda done: on_progress(READING_SHARE * done, None))
        model = learning.prepare(recordings, recipe, seed).finish(recipe, seed)
        on_progress(1.0, None)
        return model


def _warnings(model: Model) -> list[str]:
    return [f"Of this model's training data: {text}" for text in model.card.get("warnings", [])]


def _is_sound(pipeline: Pipeline) -> bool:
    """Whether it turns an epoch of noise into one probability."""
    recipe, labels = pipeline.recipe, pipeline.electrodes
    if not (2 <= len(labels) <= epochs.MOST_ELECTRODES and isinstance(recipe.vote, int)):
        return False
    noise = np.random.default_rng(0).normal(size=(1, len(labels), 2 * epochs.BINS))
    trial = Epochs(np.zeros(1), np.array([""]), noise.astype(np.float32).view(np.complex64))
    with np.errstate(all="ignore"):
        scores = pipeline.classify(pipeline.inputs(trial))
    placed = all(position(label.partition("-")[0]) for label in labels)
    known = recipe.vote >= 0 and recipe.epochs in ("photic", "rest")
    return placed and known and scores.shape == (1,) and bool(np.isfinite(scores).all())


def _epochs(signals: Signals, pipeline: Pipeline) -> tuple[Epochs, list[str]]:
    """The epochs, and a note where they are not photic ones."""
    trains = find_trains(signals)
    wanted = pipeline.recipe.epochs == "photic"
    if trains and wanted:
        return epochs.photic_epochs(signals, pipeline.electrodes, trains, MOST_EPOCHS), []
    if trains:
        note = "Rest epochs were used, as the model was trained on those."
    else:
        note = "No photic trains were found, so rest epochs were used."
        note += " The model was trained on photic epochs, and may misjudge these." * wanted
    return epochs.rest_epochs(signals, pipeline.electrodes, trains, MOST_EPOCHS), [note]


def _cautions(signals: Signals, pipeline: Pipeline, voters: int) -> Iterator[str]:
    present = epochs.electrodes_of(signals)
    if absent := [label for label in pipeline.electrodes if label not in present]:
        yield f"The recording lacks {', '.join(absent)}, which makes the verdict less sure."
    if voters * EPOCH_S < 60:
        yield f"Only {voters * EPOCH_S:g} s of EEG voted, against 114 s in the published study."
    if voters == MOST_EPOCHS:
        yield f"{MOST_EPOCHS} epochs, spread evenly over the recording, stand for all of it."
