import pytest

from portal.eeg.errors import BadInput
from portal.eeg.header import Header, Segment
from portal.eeg.labelfiles.hypnograms import read_hypnogram, write_hypnogram
from tests.support import edf

HEADER = Header("test", (), (Segment(0, 160),))
STAGES = {0: "sleep_W", 1: "sleep_N2", 3: "sleep_N3", 4: "sleep_R"}


@pytest.fixture
def read(tmp_path):
    def read(content, four=None):
        (path := tmp_path / "night.txt").write_bytes(content)
        return read_hypnogram(path, HEADER, four)

    return read


@pytest.mark.parametrize(
    "content",
    [
        write_hypnogram(STAGES, 5),
        b"Stage\r\nWake\r\nS2\r\nMT\r\nS4\r\nREM\r\n\r\n",
        b"# scored\n0.0\n2.0\n9.0\n4.0\n5.0\n",
        '"W"\n"N2"\n"?"\n"N3"\n"R"\n'.encode("utf-16"),
        b"sep=;\nEpoch;Sleep stage;Note\n1;0\n2;2;x\n3;9\n4;3\n5;5\n;;\n",
        b"onset;duration;stage\n0;30;W\n30;30;N2\n90;30;N3\n120;30;REM\n",
        edf(
            events=[(30 * epoch, 30, f"Sleep stage {stage[-1]}") for epoch, stage in STAGES.items()]
        ),
    ],
)
def test_the_usual_forms_give_the_same_stages(read, content):
    assert read(content) == STAGES


def test_a_four_without_a_five_must_be_explained(read):
    with pytest.raises(BadInput, match="whether its 4 means N3 or REM"):
        read(b"0\n2\n-1\n3\n4\n")
    assert read(b"0\n2\n-1\n3\n4\n", "R") == STAGES


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"W\nN2\nsnore\n", "line 3 must be a sleep stage, not 'snore'"),
        (b"W\n\nN2\n", "line 2 is empty"),
        (b"W\n" * 8, "8 epochs of 30 s, and the recording 5"),
        (b"onset,duration,stage\n0,30,W\n30000,30,N2\n", "outside the recording"),
        (b"epoch,stage\n0,W\n2,N2\n", "line 3 must be epoch 1, not '2'"),
        (b"?\n?\n", "no sleep stage"),
        (b"", "no sleep stage"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)
