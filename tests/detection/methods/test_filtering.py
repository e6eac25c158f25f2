import numpy as np
import pytest

from detection.methods.filtering import filter_in_place
from portal.eeg.filters import Band


@pytest.mark.parametrize("rate", [100.0, 250.0, 2048.0])
@pytest.mark.parametrize("band", [Band(1.0, 70.0, (50.0, 60.0)), Band(None, 4.0), Band()], ids=str)
def test_runs_of_any_length_get_the_values_of_scipy(band, rate):
    values = np.random.default_rng(0).normal(4000, 30, 20_000)
    values[[1, 4, 8, 100, 101, 1000]] = np.nan
    expected = band.apply(values.copy(), rate)
    filter_in_place(values, band, rate)
    np.testing.assert_allclose(values, expected, rtol=0, atol=1e-5)
