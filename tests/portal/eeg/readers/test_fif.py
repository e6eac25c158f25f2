import gzip
import struct
from datetime import UTC, timedelta

import mne
import numpy as np
import pytest

from portal.eeg.errors import BadInput
from portal.eeg.filesets import find_recordings, open_source
from tests.portal.eeg.readers.files import START, VALUES, fif, load, mne_raw


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rec_raw.fif"


@pytest.fixture
def split(path):
    """A recording in three files, and its values."""
    values = np.tile(VALUES, 300)
    mne_raw(values).save(path, split_size=1_450_000, verbose="error")
    return values


@pytest.mark.parametrize("dated", [False, True])
def test_a_cropped_file_counts_from_its_first_sample(path, dated):
    raw = mne_raw().set_meas_date(START.replace(tzinfo=UTC) if dated else None)
    raw.set_annotations(mne.Annotations([2.5], [0.5], ["seizure"]))
    raw.crop(1).save(path, verbose="error")
    found = load(path)
    assert found.events == [(1.5, 0.5, "seizure")]
    assert found.header.start == (START + timedelta(seconds=1) if dated else None)
    np.testing.assert_allclose(found.values, VALUES[:, 100:], atol=1e-4)


def test_an_acquisition_skip_is_a_gap(path):
    raw = mne_raw().set_annotations(mne.Annotations([1, 3], [1, 0], ["BAD_ACQ_SKIP", "spike"]))
    raw.save(path, verbose="error")
    found = load(path)
    assert (found.gaps, found.events) == ([(1, 2)], [(3, 0, "spike")])
    np.testing.assert_allclose(found.values[0][200:], VALUES[0, 200:], atol=1e-4)


def test_types_come_from_the_file(path):
    codes = np.repeat([0, 5e6, 0, 0], 100)
    mne_raw([*VALUES, codes], ["C3", "lead", "STI 014"], ["seeg", "ecg", "stim"]).save(path)
    found = load(path)
    assert (found.types, found.events) == (["eeg", "ecg", "trigger"], [(1, 0, "STI 014 5")])
    assert found.header.channels[0].electrode is None


def test_compressed_under_any_name(tmp_path):
    mne_raw().save(tmp_path / "rec_raw.fif.gz", verbose="error")
    path = (tmp_path / "rec_raw.fif.gz").rename(tmp_path / "upload")
    np.testing.assert_allclose(load(path).values, VALUES, atol=1e-4)


def test_a_compressed_file_is_not_unpacked_anew_for_every_block(tmp_path, monkeypatch):
    path = tmp_path / "rec_raw.fif.gz"
    path.write_bytes(gzip.compress(fif(tmp_path).read_bytes()))
    with open_source(path) as source:
        monkeypatch.delattr(gzip.GzipFile, "read")
        np.testing.assert_allclose(np.hstack(list(source.blocks())) * 1e6, VALUES, atol=1e-4)


def test_a_compressed_file_with_a_wrong_checksum_is_refused(tmp_path):
    path = tmp_path / "rec_raw.fif.gz"
    path.write_bytes(gzip.compress(fif(tmp_path).read_bytes())[:-8] + bytes(8))
    with pytest.raises(BadInput, match="compressed file is cut short or damaged"):
        load(path)


def test_split_files_are_one_recording_even_when_renamed(tmp_path, split):
    files = [f.rename(f.with_name(f.name.replace("rec", "NEW"))) for f in list(tmp_path.iterdir())]
    (found,) = find_recordings(files)
    assert [file.name for file in found.files] == ["NEW_raw.fif", "NEW_raw-1.fif", "NEW_raw-2.fif"]
    np.testing.assert_allclose(load(found.main).values, split, atol=1e-4)


def test_a_next_part_in_another_folder_is_missing(tmp_path, path, split):
    (tmp_path / "up").mkdir()
    (tmp_path / "rec_raw-1.fif").rename(tmp_path / "other-1.fi")
    moved = tmp_path / "up" / path.name
    moved.write_bytes(path.read_bytes().replace(b"rec_raw-1.fif", b"../other-1.fi"))
    with pytest.raises(BadInput, match=r"next part, rec_raw-1\.fif, is missing"):
        load(moved)


def test_a_cut_file_gives_its_whole_buffers(tmp_path):
    path = fif(tmp_path)
    path.write_bytes(path.read_bytes()[:-300])
    found = load(path)
    np.testing.assert_allclose(found.values, VALUES[:, :300], atol=1e-4)
    assert "cut short" in found.warnings


def test_tags_that_lead_in_a_circle_are_refused(tmp_path):
    data = bytearray(fif(tmp_path).read_bytes())
    struct.pack_into(">i", data, 36 + 12, 36)
    (tmp_path / "loop.fif").write_bytes(data)
    with pytest.raises(BadInput, match="damaged at byte 36"):
        load(tmp_path / "loop.fif")
