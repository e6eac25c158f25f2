import numpy as np
import pytest
from scipy.signal import hilbert

from detection.methods.hht.spectrum import block_spectra, block_spectrum, fine_spectrum, modes_of
from detection.methods.hht.windows import Window
from portal.eeg.header import Channel

TIMES = np.arange(2500) / 250


def analysed(trace):
    return modes_of(Window(0, (Channel("Cz", 250.0),), trace[np.newaxis]), 0, "numba")


def test_the_transform_is_that_of_scipy():
    modes, turned = analysed(np.random.default_rng(0).normal(0, 20, 2500))
    np.testing.assert_allclose(turned, hilbert(modes).imag, atol=1e-3)


def test_a_chirp_is_followed_in_frequency_and_amplitude():
    spectrum = fine_spectrum(*analysed(40 * np.sin(2 * np.pi * (5 * TIMES + TIMES**2))))[250:-250]
    hz = (spectrum.argmax(axis=1) + 0.5) * 50 / 160
    assert np.abs(hz - (5 + 2 * TIMES[250:-250])).mean() < 0.2
    assert np.median(spectrum.max(axis=1)) == pytest.approx(40, rel=0.02)


def test_blocks_are_sums_of_15_samples_by_5_rows():
    parts = analysed(np.random.default_rng(1).normal(0, 20, 2500))
    summed = fine_spectrum(*parts)[:2490].reshape(166, 15, 32, 5).sum(axis=(1, 3))
    np.testing.assert_allclose(block_spectrum(*parts), summed, rtol=1e-4)


def test_channels_get_together_what_each_gets_alone_whatever_their_gaps():
    traces = np.random.default_rng(2).normal(0, 20, (4, 2500))
    traces[1:3, 700:801] = traces[2, 2450] = np.nan
    window = Window(0, tuple(Channel(name, 250.0) for name in "ABCD"), traces)
    alone = [block_spectrum(*analysed(trace)) for trace in traces]
    np.testing.assert_allclose(block_spectra(window, "numba"), alone, atol=1e-3)


def test_nothing_above_50_hz_is_kept():
    spectrum = fine_spectrum(*analysed(40 * np.sin(2 * np.pi * 62.5 * TIMES + 0.3)))
    assert spectrum[250:-250].max() < 1
