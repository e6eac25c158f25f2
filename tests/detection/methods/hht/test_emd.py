import numpy as np
import pytest
from PyEMD import EMD

from detection.methods.hht.emd import decompose
from detection.methods.hht.windows import BAND
from portal.eeg.importing import open_recording


def assert_same_as_pyemd(trace):
    theirs = EMD(FIXE=10).emd(trace, max_imf=6)
    modes = decompose(trace)
    ours = np.vstack([modes, trace - modes.sum(axis=0)])
    assert len(ours) - len(theirs) in (0, 1)  # PyEMD leaves out a residue that is zero.
    np.testing.assert_allclose(ours[: len(theirs)], theirs, atol=1e-7)


@pytest.mark.parametrize(
    "name", ["healthy/sub-H00_rest", "seizures-siena/sub-PN00_run-1", "spikes/sub-P249_epochs"]
)
def test_real_eeg_gives_the_modes_of_pyemd(real_data, name):
    with open_recording(real_data / f"{name}.edf") as signals:
        for channel in (0, 7, 12):
            raw = signals.read_samples(channel, 5000, 7500)
            assert_same_as_pyemd(BAND.apply(raw, 250))
            if raw[0] != raw[1]:
                assert_same_as_pyemd(raw)


@pytest.mark.parametrize("levelled", [False, True], ids=["smooth", "with plateaus"])
def test_short_traces_end_and_stop_as_in_pyemd(levelled):
    rng = np.random.default_rng(0)
    for length in [*range(4, 40, 3), 63, 64, 65, 66, 128, 129, 130]:
        trace = 3 * np.cumsum(rng.normal(size=length))
        if levelled:
            trace[1:] = np.round(trace[1:])
        assert_same_as_pyemd(trace)


def test_two_tones_come_apart_fastest_first():
    fast, slow = (np.sin(2 * np.pi * hz * np.arange(2500) / 250) for hz in (21, 3))
    modes = decompose(10 * fast + 30 * slow)
    assert modes[0, 200:-200] == pytest.approx(10 * fast[200:-200], abs=1)
    assert modes[1, 200:-200] == pytest.approx(30 * slow[200:-200], abs=2.5)


@pytest.mark.parametrize("trace", [np.zeros(500), np.arange(500.0), np.ones(1), np.zeros(0)])
def test_a_trace_that_never_turns_has_no_modes(trace):
    assert decompose(trace).shape == (0, len(trace))


@pytest.mark.parametrize("engine", ["numba", "pyemd"])
def test_a_missing_sample_is_refused(engine):
    with pytest.raises(ValueError, match="must be finite"):
        decompose(np.array([1.0, np.nan, 2.0, 0.0]), engine)
