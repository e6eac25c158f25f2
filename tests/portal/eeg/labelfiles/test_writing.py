import contextlib
from dataclasses import replace
from datetime import date, datetime

import edfio
import mne
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.eeg.errors import BadInput
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.kinds import KINDS, Mark
from portal.eeg.labelfiles import (
    LABEL_FORMATS,
    events_tsv,
    preview_label_file,
    read_label_file,
    to_marks,
)
from portal.eeg.privacy import Privacy
from tests.portal.eeg.tables.damage import damaged, seeded

RATE = 173.61
RECORDING = Header(
    "array", (Channel("F7", RATE),), (Segment(0, 90_000),), datetime(2024, 3, 1, 8, 0, 0, 394531)
)
PRIVATE = Privacy("A1", -100)
OPEN = Privacy("A1", -100, free_text=True)
MARKS = [
    Mark(1.695, 0, "spike", "F7", comment="=told by the mother"),
    Mark(60, 70.25, "seizure", "Fp1-F7"),
    Mark(200, 5, "seizure", rejected=True),
]


@pytest.fixture
def export(tmp_path):
    def export(name, marks, privacy=PRIVATE):
        path = tmp_path / f"labels{LABEL_FORMATS[name].suffix}"
        path.write_bytes(LABEL_FORMATS[name].write(marks, RECORDING, privacy))
        return path

    return export


def in_samples(marks):
    return [
        replace(m, onset=round(m.onset * RATE), duration=round(m.duration * RATE)) for m in marks
    ]


any_mark = st.builds(
    Mark,
    onset=st.integers(0, 15_000_000).map(lambda sample: sample / RATE),
    duration=st.integers(0, 50_000).map(lambda sample: sample / RATE),
    kind=st.sampled_from(["seizure", *KINDS]),
    channel=st.sampled_from(["", "F7", "EEG T3-LE", "=A1", "-F7", "'=x", 'a,"b"; #2:c', "Ä 左"]),
    rejected=st.booleans(),
)


@pytest.mark.parametrize("name", LABEL_FORMATS)
@settings(seeded, max_examples=30)
@given(marks=st.lists(any_mark, max_size=6, unique_by=lambda mark: mark.onset))
def test_labels_survive_export_and_import_to_the_sample(export, name, marks):
    labels = preview_label_file(export(name, marks), RECORDING)
    expected = sorted(filter(LABEL_FORMATS[name].holds, marks), key=lambda mark: mark.onset)
    assert in_samples(to_marks(labels.rows)) == in_samples(expected)
    assert (labels.format, labels.warnings) == (LABEL_FORMATS[name].title, ())


@pytest.mark.parametrize("name", LABEL_FORMATS)
def test_comments_and_the_true_date_are_left_out_by_default(export, name):
    content = export(name, MARKS).read_bytes()
    assert b"mother" not in content
    assert b"2024" not in content


@pytest.mark.parametrize("name", ["bids", "csv", "edf"])
def test_comments_come_back_when_asked_for(export, name):
    assert to_marks(read_label_file(export(name, MARKS, OPEN)))[0] == MARKS[0]


def test_csv_guards_formulas_and_gives_a_rejection_its_own_word(export):
    assert export("csv", MARKS, OPEN).read_text("utf-8-sig").splitlines() == [
        "onset,duration,kind,channel,comment",
        "1.695,0,spike,F7,'=told by the mother",
        "60,70.25,seizure,Fp1-F7,",
        "200,5,rejected_seizure,,",
    ]


def test_szcore_holds_seizures_or_else_one_background_row(export):
    header = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
    about = "\t2023-11-22 08:00:00\t90000\n"
    assert export("szcore", MARKS).read_text() == f"{header}60\t70.25\tsz\tn/a\tFp1-F7{about}"
    assert export("szcore", []).read_text() == f"{header}0\t90000\tbckg\tn/a\tn/a{about}"


def test_an_events_table_takes_extra_columns():
    assert events_tsv([Mark(1.5, 0, "spike")], {"score": [0.75]}) == (
        "onset\tduration\ttrial_type\tchannel\tscore\n1.5\t0\tspike\tn/a\t0.75\n"
    )


def test_mne_reads_its_text_form(export):
    annotations = mne.read_annotations(export("mne", [*MARKS, Mark(300, 0, "other", "左, #1")]))
    assert list(annotations.onset) == [1.695, 60, 300]
    assert list(annotations.description) == ["spike", "seizure", "other"]
    assert list(annotations.ch_names[:2]) == [("F7",), ("Fp1-F7",)]


def test_mne_and_edfio_read_the_edf_annotations(export):
    path = export("edf", MARKS)
    assert mne.read_annotations(path).onset == pytest.approx([1.695, 60])
    edf = edfio.read_edf(path)
    assert edf.annotations == ((1.695, None, "spike@@F7"), (60, 70.25, "seizure@@Fp1-F7"))
    assert (edf.startdate, edf.starttime) == (date(2023, 11, 22), RECORDING.start.time())


@seeded
@given(damaged([LABEL_FORMATS["edf"].write(MARKS, RECORDING, OPEN)]))
def test_damaged_edf_annotations_give_a_result_or_a_named_error(tmp_path, data):
    (tmp_path / "labels").write_bytes(data)
    with contextlib.suppress(BadInput):
        read_label_file(tmp_path / "labels", RECORDING)
