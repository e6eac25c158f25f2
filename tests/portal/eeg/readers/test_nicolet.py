import numpy as np
import pytest

from tests.portal.eeg.readers.files import START, VALUES, load, nicolet


@pytest.mark.parametrize("sample_bytes", [2, 4])
def test_samples_and_start(tmp_path, sample_bytes):
    found = load(nicolet(tmp_path, sample_bytes))
    np.testing.assert_array_equal(found.values, VALUES)
    assert found.header.start == START.replace(microsecond=250_000)


def test_cut_samples_are_warned_of(tmp_path):
    path = nicolet(tmp_path)
    path.write_bytes(path.read_bytes()[:401])
    assert "holds 100 of 400 samples" in load(path).warnings
