import numpy as np
import pytest

from detection.methods.apen.blocks import FILTER, band_powers
from detection.methods.apen.entropy import approximate_entropy
from detection.methods.prepare import read_eeg
from portal.eeg.importing import open_recording


def by_definition(values, order, radius):
    def phi(length):
        templates = np.lib.stride_tricks.sliding_window_view(values, length)
        distance = np.abs(templates[:, None] - templates[None]).max(axis=2)
        return np.log((distance <= radius).mean(axis=1)).mean()

    return phi(order) - phi(order + 1)


@pytest.mark.parametrize("size", [5, 63, 64, 65, 128, 200])
@pytest.mark.parametrize("order", [1, 2, 3])
def test_it_is_pincus_definition_at_any_length_and_with_ties(size, order):
    windows = np.random.default_rng(size).normal(0, 9, (3, size)).round()
    expected = [by_definition(row, order, 0.3 * row.std()) for row in windows]
    assert approximate_entropy(windows, order, 0.3) == pytest.approx(expected, abs=1e-12)


def test_a_distance_of_exactly_r_is_a_match():
    assert approximate_entropy(np.array([[1.0, -1, -1, 1, 1, -1]]), tolerance=2.0) == [0]


def test_a_broken_window_is_nan_and_a_constant_one_is_zero():
    windows = np.ones((3, 50))
    windows[0, 7], windows[2, 9] = np.nan, np.inf
    np.testing.assert_allclose(approximate_entropy(windows), [np.nan, 0, np.nan], atol=1e-12)


def test_a_template_longer_than_the_window_is_refused():
    with pytest.raises(ValueError, match="from 1 to 3, not 4"):
        approximate_entropy(np.ones((1, 4)), order=4)


@pytest.mark.long
def test_it_equals_antropy_on_real_eeg(real_data):
    from antropy import app_entropy

    with open_recording(real_data / "seizures-siena" / "sub-PN00_run-1.edf") as signals:
        filtered = read_eeg(signals, 0, 130, 100, FILTER).values[::4].reshape(-1, 200)
        raw = signals.read(0, 0, 130).reshape(-1, 500)
    for windows in (filtered, raw):
        expected = [app_entropy(window) for window in windows]
        assert approximate_entropy(windows) == pytest.approx(expected, abs=1e-12)


def test_a_sine_puts_its_mean_square_in_its_band():
    wave = 10 * np.sin(2 * np.pi * 4.5 * np.arange(200) / 100)
    noise = np.random.default_rng(0).normal(0, 1e-4, (1, 200))
    assert 10 ** band_powers(wave + noise)[0] == pytest.approx([0, 50, 0, 0, 0, 0], abs=0.01)
