"""The model that ships: the vote of simulated people, since no scored two-EOG night is at hand."""

from dataclasses import replace
from pathlib import Path

from detection.methods.comparing import headline
from detection.methods.interface import Example
from detection.methods.model import Model
from detection.methods.remwake.method import SIMULATED, RemWake
from portal.eeg.simulator.sleep import simulate_night

VOTERS, TESTED = 9, 3
NIGHT_S = 4 * 3600


def simulated(seed: int, duration_s: float = NIGHT_S) -> Example:
    signals, marks = simulate_night(seed, duration_s, events_per_hour=0)
    staged = [mark for mark in marks if mark.kind in RemWake.kinds]
    return Example(f"simulated-{seed}", signals, staged, signals.header.recorded)


def build(data: Path, seed: int) -> Model:
    """It needs nothing from `data`."""
    people = [simulated(1000 * (seed + 1) + number) for number in range(VOTERS + TESTED)]
    model = RemWake().train(people[:VOTERS], None, seed, lambda done, loss: None)
    scores = headline(RemWake(), model, people[VOTERS:])
    card = {
        "data": f"{VOTERS} simulated nights, and no real one.",
        "warnings": [SIMULATED],
        "scores": {"how": f"epochs of {TESTED} other simulated nights"} | scores,
    }
    parameters = model.parameters | {"simulated": True}
    return replace(model, parameters=parameters, card=model.card | card)
