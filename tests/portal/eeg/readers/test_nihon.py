import numpy as np
import pytest

from portal.eeg.errors import BadInput
from tests.portal.eeg.readers.files import START, VALUES, load, m00, nihon

TWO_BLOCKS = ((0, (0, 17), VALUES[:, :200]), (5, (0, 17), VALUES[:, 200:]))


def entry(text, elapsed, date=b"", more=b"", fraction=b"000000"):
    first = text.ljust(20, b"\0") + elapsed + (b"(" + date + b")" if date else b"")
    return first, more.ljust(20, b"\0") + b"0000" + fraction


@pytest.mark.parametrize("extended", [False, True])
def test_blocks_keep_their_start_times(tmp_path, extended):
    found = load(nihon(tmp_path, TWO_BLOCKS, extended=extended))
    assert (found.header.start, found.gaps, found.warnings) == (START, [(2, 5)], "")
    assert (found.names, found.types) == (["Fp1", "Cz", "Marks"], ["eeg", "eeg", "trigger"])
    np.testing.assert_allclose(found.stored[:2], VALUES, atol=0.05)


def test_an_electrode_is_missing_where_a_block_lacks_it(tmp_path):
    found = load(nihon(tmp_path, (TWO_BLOCKS[0], (2, (26, 0), VALUES[::-1, 200:]))))
    assert found.names == ["Fp1", "Cz", "EKG", "Marks"]
    np.testing.assert_allclose(found.values[0], VALUES[0], atol=0.05)
    assert np.isnan(found.values[1][200:]).all() and np.isnan(found.values[2][:200]).all()


def test_events_follow_the_clock_with_their_sub_events(tmp_path):
    log = [
        entry("発作".encode("cp932"), b"000001", b"240305090118", fraction=b"140000"),
        entry(b"a text of twenty sig", b"000003", b"240305090123", more=b"ns and more"),
        entry(b"without a date", b"000003", fraction=b"500000"),
        entry(b"unreadable", b"??????"),
    ]
    found = load(nihon(tmp_path, TWO_BLOCKS, log))
    assert found.events == [
        (1.14, 0, "発作"),
        (6, 0, "a text of twenty signs and more"),
        (6.5, 0, "without a date"),
    ]
    assert "left out: 1" in found.warnings


def test_a_comment_replaces_its_placeholder(tmp_path):
    path = nihon(tmp_path, log=[entry(b"P_COMMENT", b"000002", b"240305090119")])
    comment = b"20240305090119250000".ljust(44, b"\0") + b"head turns left"
    path.with_suffix(".cmt").write_bytes(bytes(0x429) + comment.ljust(560, b"\0"))
    assert load(path).events == [(2.25, 0, "head turns left")]


def test_without_side_files_the_names_are_the_defaults(tmp_path):
    path = nihon(tmp_path, [(0, (12, 44), VALUES)])
    for suffix in (".21E", ".LOG"):
        path.with_suffix(suffix).unlink()
    found = load(path)
    assert (found.names[:2], found.types[:2]) == (["T3", "DC03"], ["eeg", "other"])
    assert "rec.21E is missing" in found.warnings and "rec.LOG is missing" in found.warnings


def test_a_cut_file_gives_what_it_holds(tmp_path):
    path = nihon(tmp_path)
    path.write_bytes(path.read_bytes()[:-600])
    found = load(path)
    assert found.header.duration_s == 3
    assert "cut short" in found.warnings


@pytest.mark.parametrize(
    ("line", "names"),
    [("Fp1-AV Cz-AV", ["Fp1-AV", "Cz-AV"]), (" EEG Fp1 DC 01", ["EEG Fp1", "DC 01"])],
)
def test_ascii_export(tmp_path, line, names):
    found = load(m00(tmp_path, names=line))
    assert found.names == names
    np.testing.assert_array_equal(found.values, VALUES)


def test_ascii_interval_is_rounded_for_printing(tmp_path):
    assert load(m00(tmp_path, "SamplingInterval[ms]= 0.977")).header.channels[0].rate_hz == 1024


def test_ascii_names_must_fit(tmp_path):
    with pytest.raises(BadInput, match="states 2 channels, but names 3"):
        load(m00(tmp_path, names="F3 F4 Cz"))


@pytest.mark.parametrize(("interval", "rate"), [(0.977, 1024), (0.488, 2048), (3.333, 300)])
def test_a_rounded_interval_gives_the_amplifiers_rate(tmp_path, interval, rate):
    found = load(m00(tmp_path, f"SamplingInterval[ms]={interval}"))
    assert found.header.channels[0].rate_hz == rate
