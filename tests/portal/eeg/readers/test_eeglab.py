from datetime import timedelta

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from portal.eeg import limits
from portal.eeg.errors import BadInput
from tests.portal.eeg.readers.files import START, VALUES, eeglab, eeglab_hdf5, load


@pytest.mark.parametrize("fdt", [False, True])
@pytest.mark.parametrize("wrapped", [False, True])
@pytest.mark.parametrize("compressed", [False, True])
def test_every_layout(tmp_path, fdt, wrapped, compressed):
    events = [("geöffnet", 101.0, 50.0), (7.0, 201.0, [])]
    found = load(eeglab(tmp_path, events, fdt=fdt, wrapped=wrapped, compressed=compressed))
    assert (found.names, found.warnings) == (["Fp1", "Cz"], "")
    assert found.events == [(1, 0.5, "geöffnet"), (2, 0, "7")]
    np.testing.assert_array_equal(found.values, VALUES)


def test_version_7_3(tmp_path):
    found = load(eeglab_hdf5(tmp_path))
    assert (found.names, found.events) == (["Fp1", "Cz"], [(1, 0, "square"), (2, 0, "rt")])
    np.testing.assert_array_equal(found.values, VALUES)


@pytest.mark.parametrize("how", ["link", "storage"])
def test_version_7_3_reads_no_other_file(tmp_path, how):
    path, other = eeglab_hdf5(tmp_path), tmp_path / "other"
    other.mkdir()
    with h5py.File(path, "r+") as file:
        del file["EEG/data"]
        if how == "link":
            file["EEG/data"] = h5py.ExternalLink(eeglab_hdf5(other), "EEG/data")
        else:
            file.create_dataset("EEG/data", data=VALUES.T, external=str(other / "samples"))
    with pytest.raises(BadInput):
        load(path)


def test_what_was_cut_out_is_a_gap(tmp_path):
    events = [("boundary", 0.5, 900.0), ("boundary", 200.5, 300.0), ("spike", 301.0, 0.0)]
    found = load(eeglab(tmp_path, events))
    assert (found.gaps, found.events[-1]) == ([(2, 5)], (6, 0, "spike"))
    np.testing.assert_array_equal(found.values[0][500:], VALUES[0, 200:])


def test_a_cut_at_the_beginning_moves_the_start(tmp_path):
    path = eeglab(tmp_path, [("boundary", 0.5, 6000.0)], etc={"T0": [2024.0, 3, 5, 9, 1, 17]})
    assert load(path).header.start == START + timedelta(minutes=1)


@pytest.mark.parametrize(("latency", "duration"), [(200.5, np.nan), (201.0, 1.0)])
def test_a_join_of_unknown_length_is_warned_of(tmp_path, latency, duration):
    found = load(eeglab(tmp_path, [("boundary", latency, duration)]))
    assert "joined without" in found.warnings and not found.gaps


@pytest.mark.parametrize("kind", ["PPG", "AUX", "MEGMAG"])
def test_a_channel_typed_as_another_sensor_is_no_eeg(tmp_path, kind):
    places = np.array([("Cz", "REF"), ("left", kind)], [("labels", object), ("type", object)])
    assert load(eeglab(tmp_path, chanlocs=places)).types == ["eeg", "other"]


def test_epochs_are_laid_end_to_end_with_a_warning(tmp_path):
    epochs = VALUES.reshape(2, 4, 100).transpose(0, 2, 1)
    found = load(eeglab(tmp_path, data=epochs, trials=4.0, pnts=100.0))
    np.testing.assert_array_equal(found.values, VALUES)
    assert "4 epochs" in found.warnings


def test_types_and_start(tmp_path):
    places = np.array([("7", "EEG"), ("lower", "EOG")], [("labels", object), ("type", object)])
    found = load(eeglab(tmp_path, chanlocs=places, etc={"T0": [2024.0, 3, 5, 9, 1, 17]}))
    assert (found.types, found.header.start) == (["eeg", "eog"], START)


def test_another_matlab_file_is_refused(tmp_path):
    savemat(tmp_path / "results.mat", {"data": VALUES})
    with pytest.raises(BadInput, match="no EEGLAB data set"):
        load(tmp_path / "results.mat")


def test_unpacking_stops_at_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 10**6)
    with pytest.raises(BadInput, match="bytes when unpacked"):
        load(eeglab(tmp_path, data=np.zeros((2, 10**6)), compressed=True))
