"""The model that ships, and its scores on people left out of its training."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from detection.methods.backgrounds import tally
from detection.methods.evaluation import summary
from detection.methods.model import Model
from detection.methods.scoring import Tally
from detection.methods.seizures import learning
from detection.methods.seizures.clips import choose_places, clip_of, some_of
from detection.methods.seizures.lessons import Lesson, lessons_from
from detection.methods.seizures.method import Seizures
from detection.methods.seizures.sources import SOURCES, Sets, open_sets

SCORED = ("siena", "chb-mit", "healthy")
LIMITS = (
    "Its real seizures are focal, from 10 adults and one child. Every generalised seizure that it "
    "learned from was simulated, and it has seen no newborn.",
    "The settings and the threshold were chosen on the people that the scores come from, and the "
    "scores rest on under two hours of background: expect worse on long recordings.",
)


def build(data: Path, seed: int) -> Model:
    with open_sets(data) as sets:
        lessons = prepare(sets, seed)
        unseen = models_without_each(sets, lessons, seed)
        scored = [example for name in SCORED for example in sets[name]]
        total = sum((tally(Seizures(), unseen[one.patient], [one]) for one in scored), Tally())
    model = learning.fit(lessons, None, np.random.default_rng(seed))
    patients = sorted({lesson.patient for lesson in lessons})
    credits = "; ".join(source.credit for source in SOURCES)
    card = {
        "data": f"{total.marks} seizures, and background into which simulated seizures and "
        f"artifacts were planted, from {len(patients)} people in {credits}.",
        "limits": [*model.card["limits"], *LIMITS],
        "patients": patients,
        "seed": seed,
        "scores": {"how": "Siena, CHB-MIT and healthy people, each left out of training"}
        | summary(total),
    }
    return replace(model, card=model.card | card)


def prepare(sets: Sets, seed: int) -> list[Lesson]:
    rng = np.random.default_rng(seed)
    return [
        lesson
        for source in SOURCES
        for example in sets[source.name]
        for place in some_of(choose_places([example], rng), source.pieces, rng)
        for lesson in lessons_from(clip_of(*place, rng), source.rounds, rng)
    ]


def models_without_each(sets: Sets, lessons: Sequence[Lesson], seed: int) -> dict[str, Model]:
    """For each person, a model that never saw them.

    There is one for each patient with seizures. Everybody else is dealt out among those.
    """
    people = list(dict.fromkeys(one.patient for source in SOURCES for one in sets[source.name]))
    count = len({one.patient for source in SOURCES for one in sets[source.name] if one.marks})
    models: dict[str, Model] = {}
    for fold in range(count):
        left_out = people[fold::count]
        others = [lesson for lesson in lessons if lesson.patient not in left_out]
        models |= dict.fromkeys(left_out, learning.fit(others, None, np.random.default_rng(seed)))
    return models
