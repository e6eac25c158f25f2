import numpy as np
import pytest
from scipy.signal import hilbert
from scipy.signal.windows import hann
from scipy.stats import entropy

from detection.methods.cwd.distribution import HZ, LAGS, SPREAD, STEP, choi_williams, rebuilt
from detection.methods.cwd.divergence import kullback_leibler, of_head


def direct(trace, instant, hz):
    """The discrete distribution, term by term, with σ = 5 and a kernel of unit sum at each lag."""
    z = dict(enumerate(hilbert(trace - trace.mean())))
    shifts = np.arange(-SPREAD, SPREAD + 1)
    total = 0
    for lag, taper in zip(range(-LAGS, LAGS + 1), hann(2 * LAGS + 1), strict=True):
        kernel = np.exp(-5 * shifts**2 / (16 * lag**2)) if lag else shifts == 0
        kernel = kernel * hann(2 * SPREAD + 3)[1:-1]
        products = [z.get(n + lag, 0) * np.conj(z.get(n - lag, 0)) for n in instant + shifts]
        total += taper * (kernel @ products) / kernel.sum() * np.exp(-4j * np.pi * hz * lag / 256)
    return total / LAGS


def test_the_distribution_equals_the_direct_formula():
    traces = np.random.default_rng(0).normal(7, 20, (2, 1024))
    planes = choi_williams(traces)
    for row, instant in [(0, 0), (0, 3), (1, 100), (1, 255)]:
        expected = [direct(traces[row], instant * STEP, hz) for hz in HZ]
        np.testing.assert_allclose(planes[row, instant], expected, atol=2e-3)


def test_a_tone_lies_at_its_frequency_with_its_power():
    plane = choi_williams(10 * np.sin(2 * np.pi * 14 * np.arange(1024) / 256)[np.newaxis])[0, 128]
    assert HZ[plane.argmax()] == 14
    assert plane.max() == pytest.approx(100, rel=1e-3)


def test_rebuilding_keeps_the_two_largest_singular_values():
    planes = choi_williams(np.random.default_rng(0).normal(0, 20, (1, 1024)))
    left, values, right = np.linalg.svd(planes[0], full_matrices=False)
    np.testing.assert_allclose(rebuilt(planes)[0], left[:, :2] * values[:2] @ right[:2], atol=1e-2)


def test_the_divergence_of_unit_sums_is_the_symmetric_kullback_leibler():
    one, other = np.random.default_rng(0).dirichlet(np.ones(9), 2)
    expected = entropy(one, other, base=2) + entropy(other, one, base=2)
    assert kullback_leibler(one[None, None], other[None])[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("channels", "expected"),
    [([90, 6, 4, 2, 1, 0, 0], 4), ([9, 1, *[np.nan] * 5], 9), ([np.nan] * 7, 0)],
)
def test_the_highest_channel_counts_only_among_few(channels, expected):
    assert of_head(np.array(channels, np.float32)[:, np.newaxis]) == [expected]
