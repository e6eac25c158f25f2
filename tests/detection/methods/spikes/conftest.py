import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.simulator import Focus, Scene, plant_discharges, simulate_patient

METHOD = get_method("spikes")
ONSETS = [5.0, 17.0, 29.99, 41.0, 53.0]


def detect(signals, model, **options):
    return analyse_all(METHOD, signals, model, options).detections


@pytest.fixture(scope="session")
def starter():
    return load_model(METHOD)


@pytest.fixture
def scene():
    """A minute with a textbook spike at T7 at each of ONSETS."""
    signals, _ = simulate_patient(1, 60, spikes_per_min=0, artifacts_per_min=0)
    scene = Scene.from_signals(signals, 0, 60)
    plant_discharges(scene, Focus.at("T7"), ONSETS, np.random.default_rng(0))
    return scene


@pytest.fixture(scope="session")
def healthy(real_data):
    with from_folder(real_data / "healthy", "spike") as examples:
        yield examples


@pytest.fixture(scope="session")
def marked(real_data):
    with from_folder(real_data / "spikes", "spike") as examples:
        yield examples
