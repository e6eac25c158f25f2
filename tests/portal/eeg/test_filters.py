import numpy as np
import pytest
from scipy import signal

from portal.eeg.filters import NOTCH_QUALITY, Band


@pytest.mark.parametrize("rate", [143.0, 173.61, 250.0, 2048.0, 20_000.0])
@pytest.mark.parametrize(("low", "high"), [(0.1, 4.0), (1.0, 70.0)])
def test_the_sections_are_the_filters_that_scipy_designs(rate, low, high):
    theirs = [
        signal.tf2sos(*signal.iirnotch(50, NOTCH_QUALITY, fs=rate)),
        signal.butter(2, low, "highpass", fs=rate, output="sos"),
        signal.butter(4, high, "lowpass", fs=rate, output="sos"),
    ]
    hz = np.geomspace(0.05, rate / 2, 200)
    ours, expected = (
        signal.sosfreqz(sections, hz, fs=rate)[1]
        for sections in (Band(low, high, (50.0,)).sections(rate), np.vstack(theirs))
    )
    np.testing.assert_allclose(ours, expected, atol=1e-6)


def test_what_lies_beyond_half_the_rate_is_left_out():
    band, values = Band(None, 70.0, (50.0,)), np.arange(9.0)
    assert band.sections(100).shape == (0, 6)
    assert np.array_equal(band.apply(values, 100), values)
