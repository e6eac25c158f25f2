import zipfile

import numpy as np
import pytest

from portal.eeg import limits
from portal.eeg.errors import BadInput
from portal.eeg.filesets import explain_unreadable, find_recordings, is_zip, missing_files, unpack
from tests.portal.eeg.readers import files
from tests.portal.eeg.readers.files import VALUES, brainvision, load

AS_TEXT = "\n".join(f"{a} {b}" for a, b in 2 * VALUES.T)
WRITERS = [
    lambda at: files.edf(at / "rec.csv"),
    lambda at: files.eeglab(at, fdt=True),
    lambda at: brainvision(at, AS_TEXT.encode(), DataFormat="ASCII"),
    *(brainvision, files.persyst, files.nicolet, files.nihon, files.m00, files.fif, files.table),
]  # fmt: skip
NOT_RECORDINGS = {
    "events.tsv": "onset\tduration\ttrial_type\n" + "{n}.5\t0\tspike\n",
    "numbers.tsv": "onset\tduration\n" + "{n}.5\t1.{n}\n",
    "participants.tsv": "participant_id\tage\tT1\n" + "{n}\t4{n}\t1\n",
    "channels.tsv": "name\ttype\tlow_cutoff\thigh_cutoff\n" + "E{n}\tEEG\t0.1\t70\n",
    "electrodes.tsv": "name\tx\ty\tz\n" + "{n}\t0.{n}\t0.2\t0.3\n",
    "tuh.csv": "channel,start_time,stop_time,label,confidence\n" + "FP1-F7,{n}.0,{n}.5,seiz,1.0\n",
    "labels.csv": "\n" + "{n}.25,{n}.75,spike\n",
    "peaks.txt": "\n" + "{n}.25\n",
    "hypnogram.txt": "\n" + "2\n",
    "README": "EEG of 2024\n" + "Patient {n} was recorded at 256 Hz.\n",
    "side.json": "[\n" + "{n},\n",
}


def everything(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def pack(path, members, **options):
    with zipfile.ZipFile(path, "w", **{"compression": zipfile.ZIP_DEFLATED} | options) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


@pytest.mark.parametrize("write", WRITERS)
def test_a_set_is_found_whole_in_any_letter_case_and_opens_by_any_file(tmp_path, write):
    write(tmp_path)
    paths = [path.rename(path.with_name(path.name.swapcase())) for path in everything(tmp_path)]
    (found,) = find_recordings(paths)
    assert (sorted(found.files), missing_files(paths)) == (sorted(paths), [])
    for path in paths:
        np.testing.assert_allclose(load(path).values[:2], VALUES, atol=0.05)


@pytest.mark.parametrize("name", NOT_RECORDINGS)
def test_other_tables_and_texts_are_no_recordings(tmp_path, name):
    head, row = NOT_RECORDINGS[name].split("\n", 1)
    (tmp_path / name).write_text(f"{head}\n" + "".join(row.format(n=n) for n in range(200)))
    assert find_recordings([tmp_path / name]) == []
    assert explain_unreadable([tmp_path / name]).startswith(f"{name}: not a recording")


@pytest.mark.parametrize("stated", ["old.eeg", "C:\\Vision\\Raw Files\\REC.EEG", "$b.eeg", ""])
def test_a_header_may_name_an_old_file_or_a_windows_path(tmp_path, stated):
    np.testing.assert_array_equal(load(brainvision(tmp_path, DataFile=stated)).values, VALUES)


@pytest.mark.parametrize("stated", ["../other.eeg", "..\\other.eeg", "{folder}/other.eeg"])
def test_a_header_reads_nothing_outside_its_folder(tmp_path, stated):
    (tmp_path / "upload").mkdir()
    path = brainvision(tmp_path / "upload", DataFile=stated.format(folder=tmp_path))
    path.with_suffix(".eeg").rename(tmp_path / "other.eeg")
    with pytest.raises(BadInput, match=r"data file other\.eeg \(or rec\.eeg\) is missing"):
        load(path)


@pytest.mark.parametrize(
    ("write", "lost"),
    [
        (brainvision, "rec.eeg"),
        (brainvision, "rec.vhdr"),
        (files.persyst, "rec.dat"),
        (files.persyst, "rec.lay"),
        (files.nicolet, "rec.data"),
        (files.nicolet, "rec.head"),
        (files.nihon, "rec.EEG"),
        (WRITERS[1], "rec.fdt"),
        (WRITERS[1], "rec.set"),
    ],
)
def test_the_missing_file_is_named(tmp_path, write, lost):
    write(tmp_path)
    (tmp_path / lost).unlink()
    paths = everything(tmp_path)
    assert find_recordings(paths) == []
    assert lost in explain_unreadable(paths)
    for path in paths:
        with pytest.raises(BadInput, match=lost):
            load(path)


def test_an_incomplete_set_beside_a_whole_one_is_reported(tmp_path):
    whole = files.edf(tmp_path / "whole.edf")
    brainvision(tmp_path).with_suffix(".eeg").unlink()
    assert [found.main for found in find_recordings(everything(tmp_path))] == [whole]
    assert missing_files(everything(tmp_path)) == ["rec.vhdr: its data file rec.eeg is missing"]


def test_a_zip_of_one_recording_opens_like_it(tmp_path):
    brainvision(tmp_path)
    members = {f"a study\\{path.name}": path.read_bytes() for path in everything(tmp_path)}
    path = pack(tmp_path / "upload", members | {"__MACOSX/._rec.vhdr": "", "notes.txt": "none"})
    assert is_zip(path) and not is_zip(tmp_path / "rec.eeg")
    np.testing.assert_array_equal(load(path).values, VALUES)


def test_a_zip_of_several_recordings_unpacks_but_does_not_open(tmp_path):
    data = files.edf(tmp_path / "rec.edf").read_bytes()
    path = pack(tmp_path / "two.zip", {"a/rec.edf": data, "b/rec.edf": data})
    assert len(find_recordings(unpack(path, tmp_path / "out"))) == 2
    with pytest.raises(BadInput, match="holds 2 recordings"):
        load(path)


@pytest.mark.parametrize("name", ["../escaped", "a\\..\\..\\escaped", "{folder}/escaped", "C:x"])
def test_a_zip_writes_nothing_outside_its_folder(tmp_path, name):
    path = pack(tmp_path / "bad.zip", {"first": "1", name.format(folder=tmp_path): "2"})
    with pytest.raises(BadInput, match="outside"):
        unpack(path, tmp_path / "out")
    assert everything(tmp_path) == [path]


def test_an_overlong_list_of_files_is_refused_before_it_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ZIP_LIST_BYTES", limits.Limit(1000, "bytes in the list"))
    with pytest.raises(BadInput, match="bytes in the list"):
        unpack(pack(tmp_path / "many.zip", dict.fromkeys(map(str, range(99)), "")), tmp_path)


def test_a_link_in_a_zip_is_left_out(tmp_path):
    link = zipfile.ZipInfo("rec.eeg")
    link.external_attr = 0o120777 << 16
    assert unpack(pack(tmp_path / "link.zip", {link: "../other"}), tmp_path / "out") == []


@pytest.mark.parametrize(
    ("members", "options", "cause"),
    [
        ({"zeros": bytes(2 * 10**6)}, {}, "2,000,000 bytes when unpacked"),
        ({"a": "1", "a/b": "2"}, {}, "two files are called a"),
        ({"a": "1", "a/b/c": "2"}, {}, "two files are called"),
        ({"a": "1"}, {"compression": zipfile.ZIP_BZIP2}, "Deflate"),
    ],
)
def test_a_refused_zip_leaves_no_files(tmp_path, monkeypatch, members, options, cause):
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 10**6)
    path = pack(tmp_path / "bad.zip", members, **options)
    with pytest.raises(BadInput, match=f"bad.zip: .*{cause}"):
        unpack(path, tmp_path / "out")
    assert everything(tmp_path) == [path]
