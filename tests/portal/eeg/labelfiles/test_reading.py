import contextlib
import math
from dataclasses import replace
from datetime import datetime, time, timedelta

import mne
import pytest
from hypothesis import given

from portal.eeg.errors import BadInput
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles import (
    LABEL_FORMATS,
    LabelRow,
    Word,
    preview_label_file,
    read_label_file,
    to_marks,
)
from portal.eeg.privacy import Privacy
from tests.portal.eeg.tables.damage import damaged, seeded, workbook

RECORDING = Header(
    "array", (Channel("F7", 250),), (Segment(0, 7200),), datetime(2024, 3, 1, 23, 59, 0)
)
TUH = """# version = csv_v1.0.0
# duration = 301.00 secs
#
channel,start_time,stop_time,label,confidence
FP1-F7,0.0000,36.8868,bckg,1.0000
FP1-F7,36.8868,183.3055,cpsz,1.0000
F7-T3,35.0000,100.0000,cpsz,1.0000
T3-T5,90.0000,190.0000,cpsz,1.0000
TERM,250.0000,260.0000,cpsz,1.0000
"""


@pytest.fixture
def preview(tmp_path):
    def preview(content, recording=None):
        path = tmp_path / "labels"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return preview_label_file(path, recording)

    return preview


@pytest.mark.parametrize(
    "content",
    [
        "onset\tduration\ttrial_type\tsample\tvalue\n61.5\t2\tsz\t15375\t3\n",
        "Start;End;Label\n61,5;63,5;sz\n",
        'Event,Start time (s),Duration (s)\nsz,"61,5",2\n',
        "start,stop,label\n[ms],[s],-\n61500,63.5,sz\n",
        "start_ms,stop_ms,type\n61500,63500,sz\n",
        "Onset [min],Length [ms],Annotation\n1.025,2000,sz\n",
        "Start (hh:mm:ss),End (hh:mm:ss),Event\n0:01:01.5,00:01:03.500,sz\n",
        "time,duration,text\n01:01.5,2 s,sz\n",
        "start_sample,end_sample,label\n15375,15875,sz\n",
        "Clock time,duration,label\n00:00:01.5,2,sz\n",
        "time,duration,label\n12:00:01.5 AM,2,sz\n",
        "onset,duration,description\n2024-03-02 00:00:01.500,2.0,sz\n",
        "onset,duration,description\n1970-01-01 00:01:01.500,2.0,sz\n",
        "Beginn;Dauer;Ereignis\n61,5;2;sz\n".encode("utf-16"),
        workbook(
            [["Start", "End", "Type"], [time(0, 1, 1, 500000), timedelta(seconds=63.5), "sz"]]
        ),
    ],
    ids=range(15),
)
def test_usual_columns_and_times(preview, content):
    assert preview(content, RECORDING).rows == (LabelRow(61.5, 2, "sz"),)


def test_times_that_fit_only_as_times_of_day_are_read_so_across_midnight(preview):
    labels = preview("start,end,label\n23:59:30,00:00:10,sz\n", RECORDING)
    assert labels.rows == (LabelRow(30, 40, "sz"),)
    assert labels.warnings == ("Times were read as times of day.",)


def test_a_note_from_before_the_start_does_not_turn_times_of_day_into_elapsed_ones(preview):
    labels = preview("start,label\n23:50:00,hookup\n23:59:30,a\n01:00:00,b\n", RECORDING)
    assert [row.onset for row in (*labels.outside, *labels.rows)] == [-540, 30, 3660]


def test_a_time_of_day_just_before_the_start_is_not_the_next_days(preview):
    labels = preview("Clock time,end,label\n23:58:50,23:59:30,sz\n", RECORDING)
    assert labels.rows == (LabelRow(0, 30, "sz"),)


@pytest.mark.parametrize("cell", ["23:59:00", "2024-03-01 23:59:00"])
def test_the_second_in_which_the_recording_starts_is_its_start(preview, cell):
    recording = replace(RECORDING, start=RECORDING.start.replace(microsecond=250_000))
    assert preview(f"time,label\n{cell},W\n", recording).rows == (LabelRow(0, 0, "W"),)


def test_a_column_that_says_hours_and_minutes_is_read_so(preview):
    labels = preview("Start (hh:mm),Duration (h:mm),label\n01:30,0:02,sz\n", RECORDING)
    assert labels.rows == (LabelRow(5400, 120, "sz"),)


def test_a_rejected_row_merges_with_no_accepted_one(preview):
    rows = preview(
        "channel,start_time,stop_time,label,status\nF7,1,5,sz,rejected\nT7,2,9,sz\n"
    ).rows
    assert rows == (LabelRow(1, 4, "sz", "F7", True), LabelRow(2, 7, "sz", "T7"))


def test_mne_onsets_count_from_their_origin(tmp_path):
    origin = RECORDING.start - timedelta(seconds=42.5)  # As in a cropped FIF file.
    mne.Annotations([44], [0], ["spike"], origin.isoformat(" ")).save(path := tmp_path / "a.txt")
    labels = preview_label_file(path, RECORDING)
    assert labels.rows == (LabelRow(1.5, 0, "spike"),)
    assert "moved by -42.5 s" in labels.warnings[0]


def test_a_clip_that_starts_a_whole_day_in_goes_back_to_its_place(preview):
    clip = replace(RECORDING, start=RECORDING.start + timedelta(days=1))
    content = LABEL_FORMATS["edf"].write([Mark(1, 0, "spike")], clip, Privacy("A", identified=True))
    days = replace(RECORDING, segments=(Segment(0, 3 * 86400),))
    assert preview(content, days).rows[0].onset == 86401
    assert preview(content, RECORDING).rows[0].onset == 1


@pytest.mark.parametrize(("comment", "back"), [("a@@@b", "a@b"), ("see @", "see @")])
def test_an_at_sign_in_a_comment_leaves_the_channel_alone(preview, comment, back):
    mark, privacy = Mark(1, 0, "spike", "F7", comment=comment), Privacy("A", -1, free_text=True)
    content = LABEL_FORMATS["edf"].write([mark], RECORDING, privacy)
    assert preview(content).rows == (LabelRow(1, 0, "spike", "F7", comment=back),)


def test_tuh_rows_of_one_event_merge_and_background_is_none(preview):
    labels = preview(TUH)
    assert labels.format == "TUH CSV"
    assert labels.rows == (LabelRow(35, 155, "cpsz", "F7-T3"), LabelRow(250, 10, "cpsz"))


def test_the_preview_counts_words_and_names_a_guessed_encoding(preview):
    labels = preview("time,event\n1,geöffnet\n2,IED\n3,IED\n".encode("cp1252"))
    assert labels.words == [Word("IED", 2, "spike"), Word("geöffnet", 1, None)]
    assert "cp1252" in labels.warnings[0]


def test_a_rejected_row_does_not_become_an_event(preview):
    assert preview("onset,kind,status\n1,spike,Rejected\n").rows[0].rejected


def test_rows_outside_the_recording_are_left_out_with_a_warning(preview):
    labels = preview("onset,duration,label\n-1,3,sz\n61500,0,sz\n", RECORDING)
    assert labels.rows == (LabelRow(0, 2, "sz"),)
    assert "1 of 2 labels lie outside" in labels.warnings[0]


def test_labels_of_several_recordings_in_one_table_are_pointed_out(preview):
    assert "'file' has 2 different" in preview("file,onset,duration\na,1,0\nb,2,0\n").warnings[0]


def test_mne_dates_count_from_the_whole_second_of_an_edf_file(preview):
    recording = replace(RECORDING, format="EDF+C", start=RECORDING.start.replace(microsecond=400))
    labels = preview("onset,duration,description\n2024-03-01 23:59:01.500,0,spike\n", recording)
    assert labels.rows[0].onset == 1.5


def test_a_file_that_mne_wrote(tmp_path):
    path = tmp_path / "annotations.txt"
    names = [["F7", "T7"], []]
    mne.Annotations(
        [1.5, 3], [0, 2], ["spike", "sz"], RECORDING.start.isoformat(" ") + ".000001", names
    ).save(path)
    assert preview_label_file(path).format == "MNE annotations"
    assert read_label_file(path) == [LabelRow(1.5, 0, "spike", "F7,T7"), LabelRow(3, 2, "sz")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("onset,label\n1,a\n\nsoon,b\n", "labels, line 4: onset 'soon' is not a time"),
        ("onset,label\nn/a,a\n", "line 2: onset 'n/a' is not a time"),
        ("onset,duration\n1,-2\n", "line 2: duration '-2' is negative"),
        ("start,stop\n5,4\n", "line 2: stop '4' is before the start"),
        ("onset,label\n1e12,a\n", "over a year"),
        ('onset,label\n"1,234",a\n', "'1,234' may mean 1234 or 1.234"),
        ("onset;label\n1,5;a\n1.234;b\n", "line 3: onset '1.234' may mean"),
        ("onset,label\n2024-03-02 00:00:01,a\n", "the recording's start is unknown"),
        ("sample,label\n100,a\n", "counts samples"),
        ("label,channel\na,F7\n", "needs a time column"),
        ("", "it is empty"),
    ],
)
def test_a_bad_row_is_named(preview, content, message):
    with pytest.raises(BadInput, match=message):
        preview(content)


def test_the_public_events_tables(real_data):
    marks = to_marks(read_label_file(real_data / "spikes" / "sub-P249_epochs_events.tsv"))
    assert [mark.onset for mark in marks] == [1.5 + 3 * epoch for epoch in range(32)]


SAMPLES = [
    TUH.encode(),
    b"Start;End;Label\n0:01:01,5;2024-03-02 00:00:03;sz\n1.234,5;2000 s;x\n",
    b"# onset, duration, description, ch_names\n1,0,spike,F7:{U+00E4}\n",
    "onset\tduration\ttrial_type\n1\tn/a\t発作\n".encode("utf-16"),
]


@seeded
@given(damaged(SAMPLES))
def test_a_damaged_file_gives_a_result_or_a_named_error(preview, data):
    with contextlib.suppress(BadInput):
        for row in preview(data, RECORDING).rows:
            assert row.onset >= 0 and 0 <= row.duration < math.inf


def test_an_end_counts_where_the_duration_is_left_at_zero(preview):
    rows = preview("start,duration,end,label\n5,0,9,sz\n20,0,0,spike\n30,2,33,sz\n").rows
    assert [row.duration for row in rows] == [4, 0, 2]
