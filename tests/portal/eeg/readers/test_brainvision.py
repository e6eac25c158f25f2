import numpy as np
import pybv
import pytest

from portal.eeg.errors import BadInput
from portal.eeg.readers.text import lines
from tests.portal.eeg.readers.files import NAMES, RATE, START, VALUES, brainvision, load


def test_reads_what_pybv_writes(tmp_path):
    pybv.write_brainvision(
        data=VALUES * 1e-6,
        sfreq=RATE,
        ch_names=list(NAMES),
        fname_base="rec",
        folder_out=tmp_path,
        events=np.array([[150, 7, 50]]),
        meas_date=START,
    )
    found = load(tmp_path / "rec.vhdr")
    np.testing.assert_allclose(found.values, VALUES, atol=1e-4)
    assert (found.header.start, found.events) == (START, [(1.5, 0.5, "S  7")])


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
@pytest.mark.parametrize(
    ("dtype", "settings"),
    [
        ("<i2", "BinaryFormat=INT_16"),
        (">i2", "BinaryFormat=INT_16\nUseBigEndianOrder=YES"),
        ("<u2", "BinaryFormat=UINT_16"),
        ("<i4", "BinaryFormat=INT_32"),
        ("<f4", "BinaryFormat=IEEE_FLOAT_32"),
    ],
)
def test_binary_forms(tmp_path, orientation, dtype, settings):
    steps = 2 * (VALUES + 100)
    data = (steps.T if orientation == "MULTIPLEXED" else steps).astype(dtype).tobytes()
    more = f"[Binary Infos]\n{settings}\nDataOffset=3\nTrailerSize=2"
    path = brainvision(tmp_path, b"abc" + data + b"yz", more=more, DataOrientation=orientation)
    np.testing.assert_array_equal(load(path).values, VALUES + 100)


@pytest.mark.parametrize("mark", [".", ","])
@pytest.mark.parametrize("vectorized", [False, True])
def test_text_forms(tmp_path, monkeypatch, mark, vectorized):
    monkeypatch.setattr(lines, "PIECE", 100)
    rows = 2 * VALUES if vectorized else 2 * VALUES.T
    text = "title\n" + "".join("x " + " ".join(map(str, row)) + "\r\n" for row in rows)
    path = brainvision(
        tmp_path,
        text.replace(".", mark).encode(),
        more=f"[ASCII Infos]\nDecimalSymbol={mark}\nSkipLines=1\nSkipColumns=1",
        DataFormat="ASCII",
        DataOrientation="VECTORIZED" if vectorized else "MULTIPLEXED",
    )
    np.testing.assert_array_equal(load(path).values, VALUES)


def test_an_amplifiers_header_has_one_channel_more_than_it_says(tmp_path):
    data = np.vstack([2 * VALUES, np.ones(400)]).T.astype("<i2").tobytes()
    path = brainvision(tmp_path, data).rename(tmp_path / "rec.ahdr")
    np.testing.assert_array_equal(load(path).values, VALUES)


def test_a_pause_is_a_gap_and_later_markers_follow_the_clock(tmp_path):
    markers = [
        "Comment,up to the pause,101,100,0",
        "New Segment,,201,1,0,20240305090122000000",
        "Comment,left\\1 then right,301,1,0",
        "Stimulus,,901,1,0",
    ]
    found = load(brainvision(tmp_path, markers=markers))
    assert found.gaps == [(2, 5)]
    assert found.events == [
        (1, 1, "up to the pause"),
        (5, 0, "New Segment"),
        (6, 0, "left, then right"),
        (12, 0, "Stimulus"),
    ]


def test_a_pause_without_a_date_is_warned_of(tmp_path):
    assert "joined without" in load(brainvision(tmp_path, markers=["New Segment,,201,1"])).warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_any_encoding(tmp_path, encoding):
    found = load(brainvision(tmp_path, markers=["Comment,geöffnet,1,1,0"], encoding=encoding))
    assert found.events == [(0, 0, "geöffnet")]
    np.testing.assert_array_equal(found.values, VALUES)


def test_a_rounded_interval_gives_the_whole_rate(tmp_path):
    found = load(brainvision(tmp_path, SamplingInterval=976.56))
    assert found.header.channels[0].rate_hz == 1024


def test_a_missing_marker_file_is_named(tmp_path):
    path = brainvision(tmp_path)
    path.with_suffix(".vmrk").unlink()
    assert "rec.vmrk is missing" in load(path).warnings


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"DataType": "FREQUENCYDOMAIN"}, "DataType must be one of TIMEDOMAIN"),
        ({"more": "[Binary Infos]\nChannelOffset=4"}, "ChannelOffset must be 0, not '4'"),
        ({"more": "[Binary Infos]\nSegmentHeaderSize=8"}, "SegmentHeaderSize must be 0"),
        ({"SamplingInterval": ""}, "SamplingInterval must be a number"),
        ({"NumberOfChannels": 10**9}, "channels, where the limit"),
        ({"DataOrientation": "VECTORIZED", "DataPoints": 10**12}, "cut short"),
    ],
)
def test_refusals_name_the_cause(tmp_path, settings, cause):
    with pytest.raises(BadInput, match=cause):
        load(brainvision(tmp_path, **settings))
