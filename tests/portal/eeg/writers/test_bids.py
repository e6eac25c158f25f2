from datetime import date

import mne_bids
import pytest

from portal.eeg.errors import BadInput
from portal.eeg.folders import scan_folder
from portal.eeg.header import UNKNOWN_GAIN, Channel
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles import read_label_file, to_marks
from portal.eeg.privacy import Privacy
from portal.eeg.writers.bids import BidsRecording, write_bids
from tests.portal.eeg.writers.recordings import eeg, recording

MARKS = [Mark(3, 0, "spike", "F7"), Mark(32.5, 4, "seizure")]
CHANNELS = [eeg("F7"), Channel("EEG", 250, UNKNOWN_GAIN), Channel("X1", 125, type="ecg")]
PERSON = {"sex": "F", "age": "97", "group": "epilepsy", "notes": "lives with her mother"}


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("bids")
    first, second = Privacy("A1", -100), Privacy("a-1", -7)
    recordings = [
        BidsRecording(recording(CHANNELS, ((0, 10), (30, 10))), MARKS, first, PERSON),
        BidsRecording(recording([eeg("F7", 173.61)], start=None), [], second),
        BidsRecording(recording(), None, first),
    ]
    write_bids(root, iter(recordings))
    return root


def in_mne_bids(root, subject, session):
    path = mne_bids.BIDSPath(subject, session, "monitoring", datatype="eeg", root=root)
    return mne_bids.read_raw_bids(path, verbose="warning")


# MNE-BIDS remarks on a "group" column, and on the two recordings without labels.
@pytest.mark.filterwarnings("ignore:Unable to map the following column")
@pytest.mark.filterwarnings("ignore:Did not find any events.tsv", "ignore:TSV file is empty")
def test_mne_bids_opens_every_recording_with_its_labels(root):
    raw = in_mne_bids(root, "A1", "01")
    labels = [(a["onset"], a["duration"], a["description"]) for a in raw.annotations]
    assert [label for label in labels if label[2] != "BAD_ACQ_SKIP"] == [
        (3, 0, "spike"),
        (32.5, 4, "seizure"),
    ]
    assert (10, 20, "BAD_ACQ_SKIP") in labels
    assert raw.get_channel_types() == ["eeg", "eeg", "ecg"]
    assert raw.info["meas_date"].date() == date(2023, 11, 22)
    assert len(in_mne_bids(root, "A1", "02").annotations) == 0
    assert in_mne_bids(root, "a1x2", "01").info["sfreq"] == pytest.approx(173.61)


def test_scan_folder_reads_it_back(root):
    warnings = []
    labelled, unread, clean = scan_folder(root, warnings.append)
    assert [entry.patient for entry in (labelled, unread, clean)] == ["A1", "A1", "a-1"]
    assert to_marks(read_label_file(labelled.events)) == MARKS
    assert (unread.events, read_label_file(clean.events), warnings) == (None, [], [])
    assert labelled.participant == {
        "participant_id": "sub-A1",
        "sex": "F",
        "age": "89",
        "group": "epilepsy",
    }


def test_no_file_holds_free_text_or_the_true_date(root):
    content = b"".join(path.read_bytes() for path in root.rglob("*") if path.is_file())
    assert not any(secret in content for secret in (b"mother", b"2024-03", b"MAR-2024", b"03.24"))


def test_a_folder_that_holds_files_is_refused(root):
    with pytest.raises(BadInput, match="new or empty folder"):
        write_bids(root, [])
