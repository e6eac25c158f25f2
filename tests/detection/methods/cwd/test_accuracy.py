"""Floors on real recordings. None of these people set the starter's thresholds."""

import pytest

from detection.methods.backgrounds import tally
from detection.methods.examples import from_folder
from detection.methods.interface import Example
from portal.eeg.importing import open_recording


@pytest.mark.parametrize("svd", ["on", "off"])
def test_most_marked_discharges_are_found(real_data, method, starter, svd):
    with from_folder(real_data / "spikes", "spike") as examples:
        found = [tally(method, starter, [one], {"svd": svd}) for one in examples if one.marks]
    assert len(found) == 2
    assert min(one.sensitivity for one in found) >= 0.6


def test_healthy_people_get_few_proposals(real_data, method, starter):
    false = 0
    for person in ["H02", "H04", "H06", "H13", "H19"]:
        assert person not in starter.card["patients"]
        with open_recording(real_data / "healthy" / f"sub-{person}_rest.edf") as signals:
            example = Example(person, signals, [], signals.header.recorded)
            false += tally(method, starter, [example]).false_per_min / 5
    assert false <= 1.5
