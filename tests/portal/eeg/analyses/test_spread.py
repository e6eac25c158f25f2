import numpy as np
import pytest

from portal.eeg.analyses.components import decompose
from tests.portal.eeg.analyses.planted import RATE, background, field, recorded, seizure

KINDS = {
    "own frequencies": {"frequencies": [4, 6, 9]},
    "one second apart": {"frequencies": [4, 6, 9], "apart_s": 1},
    "slowing": {"frequencies": [5, 6, 7, 8], "evolving": True},
    "in step": {"frequencies": [6, 6, 6]},
    "slowing together": {"frequencies": [6, 6, 6], "evolving": True},
}


def spread(values, start):
    _, found = decompose(recorded(values), start, 60, seizure=True)
    return [found["components"][step["component"]] | step for step in found["spread"]]


@pytest.mark.parametrize("kind", ["own frequencies", "slowing", "in step"])
def test_sources_come_out_in_the_order_that_they_start(kind):
    values, truth = seizure(0, **KINDS[kind])
    places, starts = zip(*truth, strict=True)
    steps = spread(values, starts[0] + 1)  # A reader's mark is a little late.
    if kind == "slowing":  # Whether its harmonics follow as components too turns on rounding.
        steps = steps[: len(places)]
    assert tuple(step["channel"] for step in steps) == places
    assert [step["onset"] for step in steps] == pytest.approx(starts, abs=0.5)


def test_alpha_that_runs_all_along_is_no_spread():
    assert spread(background(np.random.default_rng(0), 60), 25) == []


def test_a_slow_rhythm_at_the_frontal_pole_is_doubted_but_never_offered_for_removal():
    clock = np.arange(60 * RATE) / RATE
    pulses = 150 * (clock > 40) * np.sin(2 * np.pi * clock) ** 4
    values = background(np.random.default_rng(0), 60) + np.outer(field("Fpz"), pulses)
    assert [(step["eyes"], step["blink"]) for step in spread(values, 40)] == [(True, "")]


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_the_order_holds_over_many_seizures(kind):
    """The figures in docs/analyses.md, which -s prints. No rule was chosen on these seeds."""
    ordered = exact = 0
    for seed in range(100, 110):
        values, truth = seizure(seed, **KINDS[kind])
        places = [place for place, _ in truth]
        found = [step["channel"] for step in spread(values, truth[0][1])]
        ordered += [one for one in dict.fromkeys(found) if one in places] == places
        exact += found == places
    print(f"{kind}: {ordered} of 10 in order, {exact} with nothing else")
    assert ordered >= 8
