import numpy as np
import pytest

from detection.methods.interface import Skip
from detection.methods.prepare import read_eeg
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.signals import Signals

BAND = Band(1.0, 35.0)


def sine(hz, rate, seconds=40):
    return np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def recording(values, rate=250.0):
    return Signals.from_array(values[np.newaxis], [Channel("Cz", rate)])


@pytest.mark.parametrize("rate", [100, 128, 173.61, 250, 256, 500, 2048])
def test_any_rate_gives_the_same_wave_on_time(rate):
    eeg = read_eeg(recording(sine(7, rate) + 4000, rate), 10, 30, 100, BAND)
    assert (eeg.start, eeg.skips) == (10, [])
    np.testing.assert_allclose(eeg.values[0], sine(7, 100)[1000:3000], atol=0.003)


def test_what_would_alias_is_filtered_first():
    assert np.abs(read_eeg(recording(sine(93, 500), 500), 10, 30, 100, BAND).values).max() < 0.001


def test_channels_keep_their_own_rates_and_only_eeg_is_read():
    channels = (Channel("A", 200), Channel("ECG", 200, type="ecg"), Channel("B", 512))
    header = Header("array", channels, (Segment(0, 40),))
    eeg = read_eeg(Signals(header, [sine(7, c.rate_hz) for c in channels]), 10, 30, 100, BAND)
    assert [channel.name for channel in eeg.channels] == ["A", "B"]
    np.testing.assert_allclose(eeg.values[0], eeg.values[1], atol=0.001)


@pytest.mark.parametrize(
    ("value", "reason"), [(3, "flat"), (np.nan, "missing"), (np.inf, "missing")]
)
def test_an_unusable_stretch_is_blanked_and_named(value, reason):
    values = sine(7, 250)
    values[5000:5500] = value
    eeg = read_eeg(recording(values), 10, 30, 100, BAND)
    assert eeg.skips == [Skip(20, 22, "Cz", reason)]
    assert np.flatnonzero(np.isnan(eeg.values[0])).tolist() == list(range(1000, 1200))
    assert eeg.skips_in((21, 30)) == [Skip(21, 22, "Cz", reason)]


def test_a_flat_stretch_is_seen_from_a_window_that_only_touches_it():
    values = sine(7, 250)
    values[5000:5300] = 3
    assert read_eeg(recording(values), 10, 20.1, 100, BAND).skips == [Skip(20, 20.1, "Cz", "flat")]


def test_no_filter_runs_across_a_gap():
    header = Header("array", (Channel("Cz", 256),), (Segment(0, 20), Segment(20.503, 20)))
    stepped = sine(7, 256) + np.repeat([0, 5000], 20 * 256)
    eeg = read_eeg(Signals(header, [stepped]), 10, 30, 100, BAND)
    assert eeg.skips == [Skip(20, 20.503, "", "gap")]
    assert np.nanmax(np.abs(eeg.values)) < 1.5


def test_beyond_the_ends_is_blank_but_no_skip():
    eeg = read_eeg(recording(sine(7, 250)), -5, 45, 100, BAND)
    assert (np.isfinite(eeg.values).sum(), eeg.skips) == (4000, [])


def test_a_recording_without_eeg_is_refused():
    with pytest.raises(BadInput, match="no EEG channel sampled at 50 Hz"):
        read_eeg(recording(sine(7, 25), 25), 0, 10, 100, BAND)
