"""The published comparisons, all on one split of the patients."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from detection.methods import training, verdicts
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.wavelet.comparisons import GROUPS, Variant, variants
from detection.methods.wavelet.epochs import COMMON, Array
from detection.methods.wavelet.extras import need
from detection.methods.wavelet.learning import Prepared, Recordings, feasible, prepare
from detection.methods.wavelet.method import WaveletLr
from detection.methods.wavelet.pipeline import THRESHOLD, Pipeline
from detection.methods.wavelet.recipe import Recipe
from portal.eeg.errors import BadInput
from portal.eeg.tables import write_table

COLUMNS = (
    *("group", "variant", "test_patients"),
    *(name + end for name in verdicts.FIGURES for end in ("", "_low", "_high")),
    *("note", "warnings"),
)


@dataclass(frozen=True)
class Result:
    """One row. Without `scores` and a `model`, the `note` says why."""

    group: str
    title: str
    scores: dict[str, Any] = field(default_factory=dict)
    note: str = ""
    model: Model | None = None


class Bench:
    """Fits on one side and scores on the other. The test side is never given to `prepare`."""

    def __init__(self, learn: Sequence[Example], test: Sequence[Example], seed: int) -> None:
        self.learn, self.seed = Recordings(learn), seed
        self.test = Recordings(test, self.learn.electrodes)
        self._prepared: dict[Recipe, tuple[Prepared, list[Array]]] = {}
        self._models: dict[Recipe, Model] = {}

    def variants(self, groups: Collection[str]) -> list[Variant]:
        return [one for one in variants(feasible(Recipe(), self.learn)) if one.group in groups]

    def result(self, variant: Variant) -> Result:
        try:
            return self._measure(variant)
        except BadInput as error:
            return Result(variant.group, variant.title, note=f"Not run: {error}")

    def _measure(self, variant: Variant) -> Result:
        recipe = variant.recipe
        need(recipe.classifier)
        if recipe.epochs == "photic" and not self.learn.photic:
            raise BadInput(f"fewer than {COMMON:.0%} of the recordings have photic trains")
        tested = [example for example, _ in self.test.read(recipe)]
        if not tested:
            raise BadInput(f"no test recording has a usable {recipe.epochs} epoch")
        model, inputs = self._fit(recipe)
        pipeline = Pipeline.of(model)
        votes = [pipeline.vote(pipeline.classify(rows)) for rows in inputs]
        scores = verdicts.score(tested, votes, THRESHOLD)
        card = model.card | training.provenance(WaveletLr(), self.learn.examples, None, self.seed)
        card["held_out"] = sorted({example.patient for example in self.test.examples})
        card["scores"] = {"held-out patients": verdicts.on_card(scores)}
        note = self._note(recipe, inputs)
        return Result(variant.group, variant.title, scores, note, replace(model, card=card))

    def _fit(self, recipe: Recipe) -> tuple[Model, list[Array]]:
        """The model, and its classifier's inputs for each test recording."""
        # The families tell networks from the rest, so the classifier need not be in the key.
        front, unvoted = replace(recipe, classifier="", vote=0), replace(recipe, vote=0)
        if front not in self._prepared:
            prepared = prepare(self.learn, recipe, self.seed)
            inputs = [prepared.pipeline.inputs(found) for _, found in self.test.read(recipe)]
            self._prepared[front] = prepared, inputs
        prepared, inputs = self._prepared[front]
        if unvoted not in self._models:
            self._models[unvoted] = prepared.finish(unvoted, self.seed)
        model = self._models[unvoted]
        return replace(model, parameters=model.parameters | {"recipe": recipe.to_json()}), inputs

    def _note(self, recipe: Recipe, inputs: Sequence[Array]) -> str:
        notes = [", ".join(self.learn.region(recipe.region)) + "."] if recipe.region else []
        if unusable := len(self.test.examples) - len(inputs):
            notes.append(f"Test recordings without a usable epoch: {unusable}.")
        if short := sum(len(rows) < recipe.vote for rows in inputs):
            notes.append(f"Test recordings with fewer epochs: {short}.")
        return " ".join(notes)


def table(results: Iterable[Result], warnings: Sequence[str]) -> str:
    """CSV. The warnings are on every row, so that no figure is copied without them."""

    def cells(result: Result) -> list[Any]:
        scores = result.scores
        figures = [
            None if value is None else round(value, 3)
            for name in verdicts.FIGURES
            for value in (scores.get(name), *(scores.get("intervals", {}).get(name) or [None] * 2))
        ]
        about = GROUPS[result.group], result.title, scores.get("patients")
        return [*about, *figures, result.note, " ".join(warnings)]

    return write_table(COLUMNS, map(cells, results), ",")
