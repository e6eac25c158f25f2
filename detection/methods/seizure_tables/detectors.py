"""The seizure detectors side by side, each on people that it never saw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from detection.methods.apen import starter as apen_starter
from detection.methods.evaluation import Trial
from detection.methods.interface import Example, Method
from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from detection.methods.scoring import Tally
from detection.methods.seizure_tables.recordings import groups
from detection.methods.seizures import starter
from detection.methods.seizures.sources import Sets
from detection.methods.szcore import Events, score_events


@dataclass(frozen=True)
class Unseen:
    """A method, with a model for each person in its starter's training that leaves them out."""

    method: Method
    models: dict[str, Model]

    def model_for(self, patient: str) -> Model:
        return self.models.get(patient) or load_model(self.method)

    def score(self, examples: Sequence[Example]) -> tuple[Tally, Events]:
        strict, lenient = Tally(), Events()
        for example in examples:
            model = self.model_for(example.patient)
            trial = Trial(self.method, model, [example], 0.0)
            (found,) = trial.detect(model.parameters["threshold"])
            strict += trial.tally([found])
            lenient += score_events(found, example.marks, example.read)
        return strict, lenient


def leave_each_out(sets: Sets, seed: int) -> list[Unseen]:
    models = starter.models_without_each(sets, starter.prepare(sets, seed), seed)
    moments = apen_starter.moments_by_patient(sets["siena"] + sets["healthy"])
    return [
        Unseen(get_method("seizures"), models),
        Unseen(get_method("apen-lls"), apen_starter.models_without_each(moments)),
    ]


def rows(sets: Sets, detectors: Sequence[Unseen]) -> Iterator[list[str]]:
    names = [f"`{one.method.name}` {what}" for one in detectors for what in ("found", "false")]
    yield ["Recordings", "Background", *names]
    for title, examples in groups(sets):
        tallies = [one.score(examples)[0] for one in detectors]
        cells = [cell for tally in tallies for cell in counts(tally)]
        yield [title, minutes(tallies[0]), *cells]


def szcore_rows(sets: Sets, detectors: Sequence[Unseen]) -> Iterator[list[str]]:
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "Sensitivity": ("sensitivity", "{:.2f}".format),
        "Precision": ("precision", "{:.2f}".format),
        "F1": ("f1", "{:.2f}".format),
        "False alarms a day": ("false_per_day", "{:.0f}".format),
        "Median delay": ("delay_s", "{:.0f} s".format),
    }
    examples = [one for name in ("siena", "chb-mit", "absence", "healthy") for one in sets[name]]
    yield ["Method", *columns]
    for one in detectors:
        scores = one.score(examples)[1].summary()
        cells = [
            "–" if scores[key] is None else show(scores[key]) for key, show in columns.values()
        ]
        yield [f"`{one.method.name}`", *cells]


def minutes(tally: Tally) -> str:
    return f"{tally.seconds / 60:.0f} min" if tally.seconds >= 60 else f"{tally.seconds:.0f} s"


def counts(tally: Tally) -> list[str]:
    found = f"{tally.found} of {tally.marks}" if tally.marks else ""
    hourly = f" ({60 * (tally.false_per_min or 0):.1f}/h)" if tally.false else ""
    return [found, f"{tally.false}{hourly}"]
