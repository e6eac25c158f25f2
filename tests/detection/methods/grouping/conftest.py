import pytest

from portal.eeg.simulator import simulate_patient
from tests.detection.methods.grouping.planting import Source, plant


@pytest.fixture(scope="session")
def three_sources():
    """Three minutes with 40 spikes each at T7, F8 and P4, and each source's peak times."""
    background, _ = simulate_patient(2, 180, spikes_per_min=0, artifacts_per_min=0)
    return plant(background, [Source(at, count=40) for at in ("T7", "F8", "P4")], 180)
