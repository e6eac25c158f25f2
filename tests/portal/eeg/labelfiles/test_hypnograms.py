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
        b"onset,duration,stage\n0,30,0\n30,30,2\n90,30,3\n120,30,5\n",
        b"onset,duration,stage\n0,30,W\n30,30,S2\n65,0,1\n90,30,S4\n120,30,R\n130,12,Arousal\n",
        b"Time,Event,Duration[s]\n0,SLEEP-S0,30\n30,SLEEP-S2,30\n90,SLEEP-S3,30\n120,SLEEP-REM,30",
        b"Epoch,Time,Stage\n1,0,0\n2,30,2\n3,60,9\n4,90,3\n5,120,5\n",
        b"Epoch,Stage\n1,W\n\n2,N2\n , \n3,?\n4,N3\n5,R\n",
        b"1\tWK\n2\tN2\n3\tNaN\n4\tSWS\n5\tR\n",
        b"0.000e+00\n2.000e+00\n-1.000e+00\n3.000e+00\n5.000e+00\n",
        b"Stage 0\nStage 2\nSleep stage ?\nStage 4\nREM sleep\n",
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
    timed = b"onset,duration,stage\n0,30,0\n30,30,2\n90,30,3\n120,30,4\n"
    with pytest.raises(BadInput, match="whether its 4 means N3 or REM"):
        read(timed)
    assert read(timed, "R") == STAGES


def test_in_a_list_of_changes_each_stage_lasts_until_the_next(read):
    found = read(b"onset,stage\n0,W\n60,?\n90,N2\n135,R\n")
    assert found == {0: "sleep_W", 1: "sleep_W", 3: "sleep_N2", 4: "sleep_R"}
    assert set(read(b"onset,stage\n0,W\n30,W\n120,N2\n")) == {0, 1, 4}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"W\nN2\nsnore\n", "line 3 must be a sleep stage, not 'snore'"),
        (b"W\n\nN2\n", "line 2 is empty"),
        (b"W\n" * 8, "8 epochs of 30 s, and the recording 5"),
        (b"onset,duration,stage\n0,30,W\n30000,30,N2\n", "outside the recording"),
        (b"epoch,stage\n0,W\n2,N2\n", "line 3 must be epoch 1, not '2'"),
        (b"Epoch #,Stage\n3,W\n4,N2\n", "line 2 must be epoch 1, not '3'"),
        (b",Stage\n0,W\n4,N2\n", "line 3 must be epoch 1, not '4'"),
        (b"?\n?\n", "no sleep stage"),
        (b"", "no sleep stage"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(BadInput, match=cause):
        read(content)
