import pytest

from portal.eeg.errors import BadInput
from portal.eeg.header import Header, Segment
from portal.eeg.labelfiles.hypnograms import read_hypnogram, write_hypnogram
from tests.support import edf

HEADER = Header("test", (), (Segment(0, 160),))
STAGES = {0: "sleep_W", 1: "sleep_N2", 3: "sleep_N3", 4: "sleep_R"}


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def read(tmp_path, warnings):
    def read(content, four=None):
        (path := tmp_path / "night.txt").write_bytes(content)
        return read_hypnogram(path, HEADER, four, warnings.append)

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
        b"Epoch;SpO2;Stage\n1;95,2;0\n2;96,1;2\n3;95;9\n4;94,1;3\n5;93,3;5\n",
        b'Ward 3\n\nEpoch,Note,Stage\n1,"in bed, reading",W\n2,,N2\n3,,?\n4,,N3\n5,,R\n',
        b"Elapsed,Stage\n0,W\n30,N2\n60,?\n90,N3\n90,Snore\n120,R\n",
        b"Time,Stage,Event\n0,W,Lights off\n30,N2,\n60,?,\n90,N3,\n120,R,Arousal\n",
        b"onset,stage\n0,W\n29.75,N2\n59.75,?\n89.75,N3\n119.75,R\n149.75,R\n",
        b"time,event\n0,W\n5,Lights off\n30,2\n60,9\n90,3\n120,R\n",
        edf(
            events=[(30 * epoch, 30, f"Sleep stage {stage[-1]}") for epoch, stage in STAGES.items()]
        ),
    ],
)
def test_the_usual_forms_give_the_same_stages(read, warnings, content):
    assert read(content) == STAGES
    assert warnings == []


@pytest.mark.parametrize(
    "content",
    [
        b"onset,duration,stage\n0,30,W\n9,0,Door\n30,60,Tief\n90,60,R\n",
        b"onset,stage\n0,W\n30,Tief\n60,Tief\n90,R\n120,R\n",
        b"onset,stage\n0,0\n0,Door\n30,Tief\n40,Lights off\n90,5\n150,?\n",
        edf(events=[(0, 30, "Sleep stage W"), (30, 60, "Tief"), (90, 60, "Sleep stage R")]),
    ],
    ids=["durations", "epochs", "changes", "edf"],
)
def test_a_stage_that_is_not_understood_is_unscored_and_named(read, warnings, content):
    assert read(content) == {0: "sleep_W", 3: "sleep_R", 4: "sleep_R"}
    assert warnings == [
        "2 epochs got no stage from the file. Not understood there: 'Tief' (first in epoch 2). "
        "Write W, N1, N2, N3 or R for a stage."
    ]


def test_events_in_a_list_of_changes_end_no_stage(read, warnings):
    rows = b"0,,W\n30,,Lights off\n35,,Door\n41,,1\n60,,R\n70,5,Artifact\n120,,N2\n"
    found = read(b"onset,duration,event\n" + rows)
    assert found == {0: "sleep_W", 1: "sleep_W", 2: "sleep_R", 3: "sleep_R", 4: "sleep_N2"}
    assert warnings == [
        "Taken for events, so the stage before them goes on: 'Door' (first in epoch 2), "
        "'1' (first in epoch 2)."
    ]


def test_an_empty_stage_among_numbers_is_unscored(read):
    assert read(b"Time,Stage\n0,0\n30,NaN\n60,2\n") == {0: "sleep_W", 2: "sleep_N2"}


def test_a_first_line_that_is_a_stage_is_no_header(read):
    assert read(b"Movement time\nW\n") == {1: "sleep_W"}


def test_how_the_times_were_read_is_told(read, warnings):
    read(b"time,stage\n00:00,W\n00:30,N2\n")
    assert warnings == ["Times were read as minutes:seconds since the start of the recording."]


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
