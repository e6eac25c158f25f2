"""How many decisions the teaching queue saves, against deciding candidates in random order.

A scripted reader knows which simulated waves are discharges. The cohort also holds look-alikes
that the starter takes for discharges, and that only the reader can teach it to leave out.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

from detection.methods.adapting import most_informative
from detection.methods.interface import Detection, Example
from detection.methods.model import Model
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from detection.methods.scoring import Tally, score
from detection.methods.training import train
from portal.eeg.errors import BadInput
from portal.eeg.kinds import SAME_POINT_S, Mark
from portal.eeg.signals import Floats
from portal.eeg.simulator import Focus, Scene, plant_discharges, simulate_patient, waves

SEEDS = 3
TAUGHT, UNSEEN = 12, 6
DURATION_S = 120
DECISIONS = (10, 20, 40, 80, 160, 320)
ASKED_AT_ONCE = 10
PLACES = ("F7", "F8", "T7", "T8", "F3", "F4", "Cz", "P3", "P4", "O1", "O2")
PER_MIN = (8.0, 2.0, 1.0)
"""How often each of three foci fires, and each of three look-alikes: some are rare."""
GAIN = 0.9
"""The orders are compared at this share of all that random order gains."""


def run(plot: Path | None = None) -> dict[str, Any]:
    """`ratio` is the queue's decisions over random order's, for the same mean F1."""
    trials = [_trial(seed) for seed in range(SEEDS)]
    decisions = [0, *DECISIONS]
    curves = {order: np.array([trial[order] for trial in trials]) for order in trials[0]}
    random = curves["random"].mean(axis=0)
    level = float(random[0] + GAIN * (random.max() - random[0]))
    needed = {order: needed_for(level, decisions, f1.mean(axis=0)) for order, f1 in curves.items()}
    by_queue, at_random = needed["queue"], needed["random"]
    figures = {
        "ratio": by_queue / at_random if by_queue and at_random else None,
        "at_f1": level,
        "decisions_needed": needed,
        "decisions": decisions,
        "f1": {order: f1.mean(axis=0).round(3).tolist() for order, f1 in curves.items()},
        "f1_sd": {order: f1.std(axis=0).round(3).tolist() for order, f1 in curves.items()},
        "seeds": SEEDS,
    }
    if plot:
        _draw(figures, plot)
    return figures


def needed_for(level: float, decisions: Sequence[int], f1: Floats) -> float | None:
    """Where a curve first reaches `level`, on the line between two points. None if never."""
    if max(f1) < level:
        return None
    after = int(np.argmax(f1 >= level))
    between = slice(max(after - 1, 0), after + 1)
    return round(float(np.interp(level, f1[between], decisions[between])), 1)


@dataclass(frozen=True)
class _Candidate:
    patient: str
    detection: Detection
    is_discharge: bool


def _trial(seed: int) -> dict[str, list[float]]:
    """F1 on unseen people after each number of decisions, in both orders."""
    rng = np.random.default_rng(seed)
    places = rng.permutation(PLACES)[: 2 * len(PER_MIN)].tolist()
    people = [_person(number, places, rng) for number in range(TAUGHT + UNSEEN)]
    taught, unseen = people[:TAUGHT], people[TAUGHT:]
    starter = load_model(get_method("spikes"))
    pool = [candidate for person in taught for candidate in _candidates(person, starter)]
    orders = {"queue": _queue(pool), "random": rng.permutation(len(pool)).tolist()}
    before = _f1(starter, unseen)
    return {
        name: [before]
        + [_f1(_taught(starter, taught, [pool[i] for i in order[:n]]), unseen) for n in DECISIONS]
        for name, order in orders.items()
    }


def _person(number: int, places: Sequence[str], rng: Generator) -> Example:
    signals, _ = simulate_patient(
        int(rng.integers(2**32)), DURATION_S, spikes_per_min=0, rate_hz=128
    )
    scene = Scene.from_signals(signals, 0, DURATION_S)
    rates, marks = np.array(2 * PER_MIN), []
    for time in waves.moments(rng, rates.sum(), DURATION_S, 1):
        kind = int(rng.choice(len(rates), p=rates / rates.sum()))
        size, width = rng.uniform(45, 110), rng.uniform(0.05, 0.11)
        focus = replace(Focus.at(places[kind]), amplitude_uv=size, width_s=width)
        plant_discharges(scene, focus, [time], rng)
        marks += scene.marks[-1:] if kind < len(PER_MIN) else []
    return Example(f"S{number}", scene.signals(), marks, [(0.0, DURATION_S)])


def _candidates(person: Example, model: Model) -> list[_Candidate]:
    """All that the portal would store."""
    method = get_method("spikes")
    found = analyse_all(method, person.signals, model, {"threshold": method.floor(model)})
    onsets = np.array([mark.onset for mark in person.marks])
    return [
        _Candidate(person.patient, one, bool(np.any(np.abs(onsets - one.onset) <= SAME_POINT_S)))
        for one in found.detections
    ]


def _queue(pool: Sequence[_Candidate]) -> list[int]:
    detections, patients = [one.detection for one in pool], [one.patient for one in pool]
    decided: dict[int, bool] = {}
    while len(decided) < min(max(DECISIONS), len(pool)):
        asked = most_informative(detections, decided, patients, ASKED_AT_ONCE)
        decided |= {index: pool[index].is_discharge for index in asked}
    return list(decided)


def _taught(starter: Model, people: Sequence[Example], decided: Sequence[_Candidate]) -> Model:
    """Retrained on the decisions alone: no EEG is signed off as read."""
    marks: dict[str, list[Mark]] = {person.patient: [] for person in people}
    for one in decided:
        onset, channel = one.detection.onset, one.detection.channel
        marks[one.patient].append(Mark(onset, 0.0, "spike", channel, not one.is_discharge))
    examples = [replace(person, marks=marks[person.patient], read=[]) for person in people]
    try:
        return train(get_method("spikes"), examples, starter, 0)
    except BadInput:  # Too few of one answer so far, so the portal would keep the starter too.
        return starter


def _f1(model: Model, people: Sequence[Example]) -> float:
    total = Tally()
    for person in people:
        found = analyse_all(get_method("spikes"), person.signals, model, {}).detections
        total += score("spike", found, person.marks, person.read, SAME_POINT_S)
    return total.f1 or 0.0


def _draw(figures: dict[str, Any], path: Path) -> None:
    import plotly.graph_objects as go

    names = {"queue": "Teaching queue", "random": "Random order"}
    curves = [
        go.Scatter(
            name=name,
            x=figures["decisions"],
            y=figures["f1"][order],
            error_y={"array": figures["f1_sd"][order]},
        )
        for order, name in names.items()
    ]
    layout = {
        "title": f"Simulated cohorts: mean and SD of {figures['seeds']} seeds",
        "xaxis_title": "Decisions made",
        "yaxis_title": "F1 on unseen people",
    }
    try:
        go.Figure(curves, layout).write_html(path)
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from error
