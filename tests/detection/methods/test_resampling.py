import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from detection.methods.resampling import interpolate


@pytest.mark.parametrize("length", [1, 2, 3, 4, 500])
def test_it_gives_the_values_of_scipy_up_to_and_past_the_ends(length):
    values = np.random.default_rng(0).normal(0, 30, length)
    positions = np.linspace(-1, length, 7 * (length + 1) + 1)
    expected = map_coordinates(values, [positions], order=3, mode="mirror")
    np.testing.assert_allclose(interpolate(values, positions), expected, rtol=0, atol=1e-10)
