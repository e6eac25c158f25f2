import numpy as np
import pytest

from detection.methods.hht.head import SITES
from detection.methods.spikes import pages
from detection.methods.spikes.beams import beams
from detection.methods.spikes.candidates import Candidates
from portal.eeg.simulator import Focus, Scene, plant_discharges, simulate_patient


def at_the_sites(scene, time):
    page = pages.page_of(pages.read(scene.signals(), 0))
    row = [channel.label for channel in page.channels].index("O1")
    sample = round((time - page.start) * pages.RATE_HZ)
    found = Candidates(page, np.array([row]), np.array([sample]), np.ones(1, np.float32))
    return dict(zip(SITES, np.abs(beams(found)[0]), strict=False))


def test_a_rhythm_as_high_as_the_spike_neither_hides_it_nor_looks_like_it():
    signals, _ = simulate_patient(1, 30, spikes_per_min=0, artifacts_per_min=0)
    scene = Scene.from_signals(signals, 0, 30)
    plant_discharges(scene, Focus.at("O1"), [10.0], np.random.default_rng(0))
    quiet = at_the_sites(scene, 10)
    alpha = 100 * np.cos(2 * np.pi * 10 * np.arange(scene.values.shape[1]) / scene.rate_hz)
    scene.add(0, scene.gains(Focus.at("O1").field), alpha)
    assert max(quiet, key=quiet.get) == "O1"
    assert at_the_sites(scene, 10)["O1"] == pytest.approx(quiet["O1"], rel=0.3)
    assert at_the_sites(scene, 20)["O1"] < quiet["O1"] / 3
