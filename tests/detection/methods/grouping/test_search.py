import numpy as np
import pytest

from detection.methods.grouping import search
from detection.methods.grouping.search import Pattern
from detection.methods.grouping.splicing import read_windows
from portal.eeg.errors import BadInput
from portal.eeg.filters import Band
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.montages import build_montage
from portal.eeg.signals import Signals
from tests.detection.methods.grouping.planting import altered, as_bipolar, near


def alike(pattern, start=0, stop=1e6):
    return [match.onset for match in pattern.matches(start, stop) if match.likeness >= 0.7]


@pytest.mark.parametrize("form", [lambda signals: signals, as_bipolar])
def test_it_finds_the_same_source_at_its_peaks_and_nothing_else(three_sources, form):
    signals, (left, *_) = three_sources
    pattern = Pattern.at(form(signals), left[0] + 0.03, "F7-T7")
    assert pattern.peak == pytest.approx(left[0], abs=0.006)
    assert near(left[1:], [match.onset for match in pattern.matches(0, 180)], 0.012).all()
    assert near(alike(pattern), left).all()


def test_searching_in_parts_and_smaller_blocks_finds_the_same(three_sources, monkeypatch):
    signals, (left, *_) = three_sources
    pattern = Pattern.at(signals, left[0], "T7")
    whole = alike(pattern)
    monkeypatch.setattr(search, "BLOCK_S", 7)
    assert alike(pattern, 0, whole[9]) + alike(pattern, whole[9]) == pytest.approx(whole, abs=0.002)


def test_a_gap_is_skipped_and_cannot_be_the_example(three_sources):
    signals, (left, *_) = three_sources
    cut = float(round((left[20] + left[21]) / 2, 1))
    apart = altered(signals, segments=(Segment(0, cut), Segment(cut + 9e5, 180 - cut)))
    expected = np.where(left > cut, left + 9e5, left)[1:]
    assert alike(Pattern.at(apart, left[0], "T7")) == pytest.approx(expected, abs=0.012)
    with pytest.raises(BadInput, match="nothing was recorded at 500 s"):
        Pattern.at(apart, 500)


def test_flat_eeg_is_no_example(three_sources):
    with pytest.raises(BadInput, match="flat at 9 s"):
        Pattern.at(altered(three_sources[0], lambda values: values.fill(3)), 9)


def test_spliced_windows_equal_the_viewers():
    rng = np.random.default_rng(0)
    channels = (
        Channel("F7", 173.61, electrode="F7", gain=-2.0),
        Channel("T7", 173.61, electrode="T7"),
        Channel("ECG", 500, type="ecg"),
    )
    samples = [rng.normal(900, 30, round(60 * one.rate_hz)) for one in channels]
    signals = Signals(Header("array", channels, (Segment(0, 30), Segment(40, 30))), samples)
    montage, band = build_montage(signals.header, "longitudinal"), Band(1, 70, (50,))
    starts = np.array([62.2, -0.4, 29.5, 11.0])
    windows = read_windows(montage, signals, starts, 1.0, band)
    for index, start in enumerate(starts):
        for rows, alone in zip(windows, montage.read(signals, start, start + 1, band), strict=True):
            np.testing.assert_allclose(rows[index][:170], alone[:170], atol=0.2)
