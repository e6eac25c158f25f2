from functools import cache

from portal.eeg.simulator import simulate_patient
from tests.detection.methods.grouping.planting import Source, plant
from tests.support import edf


@cache
def two_foci():
    """A minute with 18 spikes at T7 and 12 at F8 as an EDF+ file, and each focus's peak times."""
    background, _ = simulate_patient(2, 60, spikes_per_min=0, artifacts_per_min=0)
    signals, planted = plant(background, [Source("T7", count=18), Source("F8", count=12)], 60)
    channels = enumerate(signals.header.channels)
    return edf({one.name: signals.read(i, 0, 60) for i, one in channels}, rate=250), planted
