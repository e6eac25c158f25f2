import tracemalloc
from datetime import UTC, date, datetime

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN, Channel, Header, Segment
from portal.eeg.importing import open_recording
from portal.eeg.kinds import Mark
from portal.eeg.labelfiles import read_label_file, to_marks
from portal.eeg.privacy import Privacy
from portal.eeg.signals import Signals
from portal.eeg.writers.edf import EdfExport
from portal.eeg.writers.edfscales import physical_range
from tests.portal.eeg.tables.damage import seeded
from tests.portal.eeg.writers.recordings import START, eeg, recording, wave

PRIVATE = Privacy("A1", -100, sex="F", birth_date=date(1980, 2, 13))


@pytest.fixture
def export(tmp_path):
    def export(signals, marks=(), privacy=PRIVATE, span=None):
        path = tmp_path / "export.edf"
        edf = EdfExport(signals, marks, privacy, span)
        edf.write(path)
        assert path.stat().st_size == edf.size
        return path

    return export


def in_mne(path):
    return mne.io.read_raw_edf(path, preload=True, verbose="warning")


def notes(raw):
    return [
        (round(a["onset"], 5), round(a["duration"], 5), a["description"]) for a in raw.annotations
    ]


def test_mne_puts_a_label_after_a_gap_on_the_right_sample(export):
    marks = [Mark(33.5, 0, "spike", "F7"), Mark(5, 0, "spike", rejected=True)]
    raw = in_mne(export(recording(segments=((0, 10), (30.5, 9.5))), marks))
    assert notes(raw) == [(10, 20.5, "BAD_ACQ_SKIP"), (33.5, 0, "spike")]
    assert raw.annotations.ch_names[1] == ("F7",)
    assert raw.get_data(units="uV")[0, 7625:] == pytest.approx(wave(raw.times[7625:]), abs=0.01)


def test_a_clip_has_its_own_start_and_its_labels_cut_to_it(export):
    marks = [Mark(1, 0, "spike"), Mark(4, 3, "seizure"), Mark(9, 5, "artifact")]
    path = export(recording(), marks, span=(5.5, 10))
    raw = in_mne(path)
    assert notes(raw) == [(0, 1.5, "seizure"), (3.5, 1, "artifact")]
    assert raw.get_data(units="uV")[0] == pytest.approx(wave(5.5 + np.arange(1125) / 250), abs=0.01)
    assert edfio.read_edf(path).startdatetime == datetime(2023, 11, 22, 8, 0, 5, 750000)


@pytest.mark.parametrize(
    "rates", [(173.61,), (256, 12.8, 1), (173.61, 256), (100, 1 / 30), (487.5,)]
)
def test_each_channel_keeps_its_rate_and_samples(export, rates):
    signals = recording([eeg(f"C{i + 1}", rate) for i, rate in enumerate(rates)], ((0, 90),))
    path = export(signals, [Mark(80, 0, "spike")])
    for index, signal in enumerate(edfio.read_edf(path).signals):
        expected = signals.read(index, 0, 90)
        assert signal.sampling_frequency == pytest.approx(rates[index], rel=1e-8)
        assert signal.data[: len(expected)] == pytest.approx(expected, abs=0.01)
    assert notes(in_mne(path))[0] == (80, 0, "spike")


def test_rates_that_fit_no_record_keep_the_clock(export):
    signals = recording(
        [eeg("C3", 100 * np.pi), eeg("C4", 100 * np.e)], ((0, 300),), shape=lambda t: t
    )
    for signal in edfio.read_edf(export(signals)).signals:
        assert signal.data[round(299 * signal.sampling_frequency)] == pytest.approx(299, abs=0.008)


def test_a_large_offset_costs_no_precision(export):
    signals = recording(shape=lambda times: wave(times) - 262_000)
    assert edfio.read_edf(export(signals)).signals[0].data == pytest.approx(
        signals.read(0, 0, 20), abs=0.01
    )


def test_missing_samples_are_filled_and_annotated(export):
    values = np.stack([wave(np.arange(1000) / 250), np.full(1000, np.nan)])
    values[0, 250:300] = np.nan
    raw = in_mne(export(Signals.from_array(values, [eeg("F7"), eeg("T7")])))
    assert notes(raw) == [(0, 4, "BAD_missing"), (1, 0.2, "BAD_missing")]
    assert list(raw.annotations.ch_names) == [("T7",), ("F7",)]
    assert np.isfinite(raw.get_data()).all()


def test_unknown_gain_stays_unknown_and_trigger_codes_stay_exact(export):
    channels = [Channel("EEG", 100, UNKNOWN_GAIN), Channel("Status", 100, "", "trigger")]
    values = np.stack([1e-7 * wave(np.arange(500) / 100), np.arange(500) % 7 * 11])
    faint, codes = edfio.read_edf(export(Signals.from_array(values, channels))).signals
    assert faint.physical_dimension == UNKNOWN_GAIN
    assert faint.data == pytest.approx(values[0], abs=1e-9)
    assert list(codes.data) == list(values[1])


def test_names_become_distinct_ascii_that_says_what_the_channel_is(export):
    channels = [
        Channel("EEG T3-LE", 100, electrode="T7"),
        Channel("Ch 2", 100, electrode="Fp1", reference="F7"),
        Channel("心電図", 100, type="ecg"),
        Channel("Température du lit 1", 100, "°C", "other"),
        Channel("Température du lit 2", 100, "°C", "other"),
    ]
    names = ["EEG T3-LE", "Fp1-F7", "ECG 3", "Temperature du l", "Temperature d #2"]
    assert in_mne(export(recording(channels))).ch_names == names


def test_an_export_is_de_identified_by_default(export):
    path = export(recording(), [Mark(1, 0, "spike", comment="told by the mother")])
    content = path.read_bytes()
    assert content[8:168].split() == b"A1 X X X Startdate 22-NOV-2023 X X X".split()
    assert b"mother" not in content
    assert in_mne(path).info["meas_date"].date() == datetime(2023, 11, 22, tzinfo=UTC).date()


def test_an_identified_export_keeps_code_dates_and_free_text_if_asked(export):
    privacy = Privacy("MRN 7", -100, True, identified=True, sex="F", birth_date=date(1980, 2, 13))
    edf = edfio.read_edf(export(recording(), privacy=privacy))
    assert (edf.local_patient_identification, edf.startdatetime) == ("MRN_7 F 13-FEB-1980 X", START)
    assert edf.annotations == ((2, None, "mother present 発作"),)


def test_dates_cannot_be_left_unshifted_by_accident():
    with pytest.raises(ValueError, match="shift_days"):
        Privacy("A1")


@pytest.mark.parametrize("start", [None, datetime(1985, 1, 2), datetime.min])
def test_a_date_that_edf_cannot_hold_is_written_as_unknown(export, start):
    path = export(recording(start=start))
    assert edfio.read_edf(path).local_recording_identification == "Startdate X X X X"
    assert in_mne(path).n_times == 5000


def test_an_export_imports_again_with_its_labels(export):
    marks = [Mark(index / 25, 0, "spike", "F7-T7") for index in range(500)]
    path = export(recording(), marks)
    assert to_marks(read_label_file(path)) == marks
    with open_recording(path) as signals:
        assert signals.read(1, 0, 20) == pytest.approx(wave(np.arange(5000) / 250), abs=0.01)


def test_a_filled_gap_comes_back_as_missing_samples(export):
    with open_recording(export(recording(segments=((0, 8), (11, 12))))) as signals:
        missing = np.flatnonzero(np.isnan(signals.read(0, 0, 23)))
    assert missing.tolist() == list(range(8 * 250, 11 * 250))


@pytest.mark.parametrize("span", [(5, 5), (30, 40), (9, 3), (0, float("nan"))])
def test_an_empty_clip_is_refused(span):
    with pytest.raises(BadInput, match="a clip must hold some of the recording's 0 to 20 s"):
        EdfExport(recording(), [], PRIVATE, span)


def test_a_gap_of_months_is_not_filled():
    with pytest.raises(BadInput, match="export its parts as clips"):
        EdfExport(recording(segments=((0, 1), (1e7, 1))), [], PRIVATE)


def test_a_day_streams_in_bounded_memory():
    header = Header("array", (eeg("F7"), eeg("T7")), (Segment(0, 86_400),))
    day = np.broadcast_to(np.float32(1), 86_400 * 250)
    tracemalloc.start()
    size = sum(map(len, EdfExport(Signals(header, [day, day]), [], PRIVATE)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size > 86_400_000
    assert peak < 60_000_000


@seeded
@given(
    st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=2), st.booleans()
)
def test_any_range_fits_the_header(values, whole):
    values = [float(round(value)) for value in values] if whole else values
    low, high = physical_range(min(values), max(values), whole)
    assert max(len(low), len(high)) <= 8
    assert float(low) <= min(values) <= max(values) <= float(high) != float(low)


def test_the_labels_of_a_clip_go_back_to_their_place_in_the_recording(export):
    signals = recording()
    path = export(signals, [Mark(7, 0, "spike")], Privacy("7", identified=True), span=(5.5, 10))
    assert to_marks(read_label_file(path, signals.header)) == [Mark(7, 0, "spike")]
