"""Calls that a release offered, and that the project itself no longer makes."""

import numpy as np

from detection.methods.apen.blocks import measure_block
from detection.methods.apen.features import Features
from portal.eeg.header import Channel
from portal.eeg.signals import Signals
from portal.records.api.recordings import RecordingDetailSerializer


def test_a_block_of_apen_measures_and_its_skips():
    values = np.random.default_rng(0).normal(0, 30, (2, 6000))
    values[1] = 0
    channels = [Channel(name, 100.0, "uV", type="eeg", electrode=name) for name in ("C3", "C4")]
    signals = Signals.from_array(values, channels)
    block, features = measure_block(signals, 0), Features(signals)
    assert block.entropy.shape == (60, 2)
    np.testing.assert_array_equal(block.power, features.power(range(60), relative=False))
    assert set(block.has_samples) == {1}
    assert {skip.channel for skip in features.skips(range(60))} >= {"C4"}


def test_a_recording_is_serialised_without_a_request(member, recording):
    assert RecordingDetailSerializer(recording).data["cursor"] == member.fetch(recording)["cursor"]
